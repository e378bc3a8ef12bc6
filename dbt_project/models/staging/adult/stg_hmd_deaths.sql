with by_sex as (
    select country, year, age, 'female' as sex, female as deaths, file, file_row
    from {{ ref('raw_hmd_deaths') }}
    union all
    select country, year, age, 'male' as sex, male as deaths, file, file_row
    from {{ ref('raw_hmd_deaths') }}
),

populations as (
    select distinct country from {{ ref('raw_hmd_deaths') }}
),

-- Before reunification Germany is the sum of its two parts, in the years that both cover.
places as (
    select
        populations.country,
        aliases.location_code,
        populations.country in ('DEUTE', 'DEUTW') as is_part
    from populations
    left join {{ ref('int_location_aliases') }} as aliases
        on aliases.alias = {{ location_key(
            "regexp_replace(populations.country, '^DEUT[EW]$', 'DEU')"
        ) }}
)

select
    places.location_code,
    by_sex.year::double::bigint as year,
    by_sex.sex,
    by_sex.age::double as age_start,
    nullif(by_sex.age::double, 110) + 1 as age_end,
    try_cast(by_sex.deaths as double) as deaths,
    by_sex.country as population_code,
    places.is_part,
    by_sex.file,
    by_sex.file_row
from by_sex
inner join places using (country)
