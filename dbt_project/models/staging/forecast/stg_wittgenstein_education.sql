{{ config(materialized='table') }}

-- Usual years of schooling at each level. The three parts of Post Secondary are left out, since
-- it already counts them.
with levels (education, years) as (
    values
    ('No Education', 0),
    ('Incomplete Primary', 3),
    ('Primary', 6),
    ('Lower Secondary', 9),
    ('Upper Secondary', 12),
    ('Post Secondary', 16)
),

means as (
    select
        country_code,
        year::bigint as year,
        lower(sex) as sex,
        regexp_extract(age, '^\d+')::double as age_start,
        {{ ordered_sum('levels.years * epop::double') }}
        / nullif({{ ordered_sum('epop::double') }}, 0) as value,
        file,
        min(file_row) as file_row
    from {{ ref('raw_wittgenstein_education') }}
    inner join levels using (education)
    group by country_code, year, sex, age, file
)

select
    aliases.location_code,
    means.year,
    means.sex,
    means.age_start,
    case when means.age_start < 100 then means.age_start + 5 end as age_end,
    means.value,
    means.year > 2015 as is_projection,
    means.file,
    means.file_row
from means
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('means.country_code') }}
where means.age_start >= 15
