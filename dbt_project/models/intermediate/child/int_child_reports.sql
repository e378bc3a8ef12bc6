{{ config(materialized='table') }}

{%- set continuous = 'source_type in ' ~ continuous_sources() %}

with igme as (
    select *, 1 as edition from {{ ref('stg_igme_under_five') }}
    union all by name
    select *, 0 as edition from {{ ref('stg_igme_by_sex_and_age') }}
),

users as (
    select * from {{ ref('stg_user_rates') }}
    union all by name
    select * from {{ ref('int_survey_rates') }}
),

reports as (
    select
        * exclude (series_year, edition, origin),
        -- A file of UN IGME's follows its rules whoever brings it, but the user's copy comes first.
        'public' as origin,
        file = arg_max(file, (igme.origin, edition, file)) over (
            partition by location_code, measure, sex
        ) as is_preferred_file,
        case
            when {{ continuous }} then ceil(time + coalesce(span, 1) / 2 - 1.001)
            else coalesce(series_year, ceil(max(time) over (partition by location_code, source)))
        end::bigint as collected_year
    from igme
    union all by name
    select
        *,
        'user' as origin,
        source_type = 'birth_history' as is_dhs,
        true as is_preferred_file
    from users
    where measure in ('neonatal_q', '1q0', 'nq0', '5q0')
),

-- A source that gives each sex but not both gives both at 105 boys born per 100 girls.
both_sexes as (
    select
        female.* replace (
            'both' as sex,
            (female.value + 1.05 * male.value) / 2.05 as value,
            sqrt(female.standard_error ^ 2 + male.standard_error ^ 2) / 2 as standard_error
        )
    from reports as female
    inner join reports as male using (location_code, origin, source, time, measure)
    where
        female.origin = 'user' and female.sex = 'female' and male.sex = 'male'
        and female.age_end is not distinct from male.age_end
        and not exists (
            select 1 from reports
            where
                reports.sex = 'both'
                and (reports.location_code, reports.source, reports.time, reports.measure)
                = (female.location_code, female.source, female.time, female.measure)
        )
),

points as (
    select * from reports
    union all by name
    select * from both_sexes
)

select
    location_code,
    floor(time)::bigint as year,
    time,
    -- The years that a point averages over. Children ever born span about ten.
    coalesce(
        span,
        case source_type when 'summary_birth_history' then 10 when 'birth_history' then 3 else 1 end
    ) as span,
    measure,
    sex,
    case when measure = '10q5' then 5 else 0 end::double as age_start,
    case measure
        when 'neonatal_q' then 28 / 365
        when '1q0' then 1
        when '5q0' then 5
        when '10q5' then 15
        else age_end
    end::double as age_end,
    value,
    nullif(standard_error, 0) as standard_error,
    source,
    source_type,
    is_dhs,
    survey_id,
    is_included,
    is_preferred_file,
    origin,
    collected_year,
    file,
    file_row
from points
