-- Pop2 to Pop6 are ages 0 to 4, and Pop7 to Pop25 are 5-9 to 95+. A wider group sits in its
-- first column and leaves the others empty.
with cells as (
    select
        country,
        year,
        sex,
        coalesce(admin1, '') = '' and coalesce(sub_div, '') = '' as is_national,
        origin,
        file,
        file_row,
        unnest([0, 1, 2, 3, 4] || range(5, 100, 5))::double as age_start,
        unnest([
            {% for column in range(2, 25) %}
                pop{{ column }},
            {% endfor %}
            pop25
        ]) as population
    from {{ ref('raw_who_population') }}
)

select
    places.location_code,
    cells.year::bigint as year,
    case cells.sex when '1' then 'male' when '2' then 'female' else 'unknown' end as sex,
    cells.is_national,
    cells.age_start,
    lead(cells.age_start) over (
        partition by cells.file, cells.file_row order by cells.age_start
    ) as age_end,
    cells.population::double as population,
    cells.origin,
    cells.file,
    cells.file_row
from cells
left join {{ ref('raw_who_countries') }} as codes using (country)
left join {{ ref('int_location_aliases') }} as places
    on places.alias = {{ location_key('codes.name') }}
where try_cast(cells.population as double) is not null
