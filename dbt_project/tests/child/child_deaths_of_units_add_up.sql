-- A parent's under-5 death rate is the mean of its units', weighted by their children. This
-- holds by draw; the tolerance allows for taking means of probabilities rather than rates.
with children as (
    select location_code, year, sex, sum(population) as population
    from {{ ref('int_population_first') }}
    where age < 5
    group by all
),

hazards as (
    select location_code, year, sex, -ln(1 - mean) as hazard
    from {{ ref('int_child_mortality') }}
),

units as (
    select
        locations.parent_code as location_code,
        hazards.year,
        hazards.sex,
        weighted_avg(hazards.hazard, children.population) as hazard
    from hazards
    inner join children using (location_code, year, sex)
    inner join {{ ref('int_locations') }} as locations using (location_code)
    where locations.level > 3
    group by all
)

select units.*
from units
inner join hazards using (location_code, year, sex)
where abs(units.hazard / hazards.hazard - 1) > 0.01
