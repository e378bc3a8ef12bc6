with hazards as (
    select
        location_code,
        locations.parent_code,
        year,
        sex,
        unnest(range(len(mortality.draws))) as draw,
        -ln(1 - unnest(mortality.draws)) as hazard
    from {{ ref('int_adult_mortality') }} as mortality
    inner join {{ ref('int_locations') }} as locations using (location_code)
    where locations.country_code in (
        select country_code from {{ ref('int_locations') }}
        where level > 3
    )
),

adults as (
    select location_code, year, sex, sum(population) as population
    from {{ ref('int_population_first') }}
    where age between 15 and 59
    group by all
),

units as (
    select
        parent_code as location_code,
        year,
        sex,
        draw,
        weighted_avg(hazard, population) as hazard
    from hazards
    inner join adults using (location_code, year, sex)
    group by all
)

select location_code, year, sex, draw
from units
inner join hazards using (location_code, year, sex, draw)
where abs(units.hazard / hazards.hazard - 1) > 1e-3
