-- The columns pop2 to pop25 are ages 0 to 4, 5-9, ... 95+. A wider group sits in its first
-- column and leaves the next ones empty. pop1 is all ages and pop26 unknown age.
with landed as (select * from {{ ref('raw_who_population') }}),

cells as (
    unpivot landed
    on columns('^pop[0-9]+$')
    into name column_name value population
),

ages as (
    select
        *,
        substr(column_name, 4)::bigint as slot,
        case slot when 1 then 'total' when 26 then 'unknown' else 'group' end as age_kind,
        case
            when slot between 2 and 6 then slot - 2
            when slot between 7 and 25 then 5 * (slot - 6)
        end::double as age_start
    from cells
)

select
    aliases.location_code,
    countries.name as place,
    ages.admin1 is null and ages.sub_div is null as is_whole_country,
    ages.year::bigint + 0.5::double as time,
    case ages.sex when '1' then 'male' when '2' then 'female' else 'unknown' end as sex,
    ages.age_start,
    lead(ages.age_start) over (
        partition by ages.file, ages.file_row, ages.age_kind order by ages.age_start
    ) as age_end,
    ages.age_kind,
    ages.population::double as population,
    ages.origin,
    ages.file,
    ages.file_row
from ages
left join {{ ref('raw_who_countries') }} as countries on ages.country = countries.country
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('countries.name') }}
