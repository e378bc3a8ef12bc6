-- The year in which each location's mean population is largest, past or forecast. A peak in 2100
-- means that it is still growing. Variable: scenario (default: reference).
with people as (
    select location_code, year, mean from indicators
    where measure = 'population' and sex = 'both'
    union all
    select location_code, year, mean from forecasts cross join runs
    where
        measure = 'population' and sex = 'both' and year > last_year
        and scenario = coalesce(getvariable('scenario'), 'reference')
)

select
    location_code,
    locations.location_name,
    arg_max(year, mean) as peak_year,
    round(max(mean)) as peak_population,
    round(max(mean) filter (where year = 2100)) as population_2100
from people
inner join locations using (location_code)
group by location_code, locations.location_name, locations.level
order by locations.level, locations.location_name
