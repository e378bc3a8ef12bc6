-- Population of every location in 2000 and the last year, its age structure in the last year,
-- and its yearly growth between the two.
select
    location_code,
    locations.location_name,
    round(sum(mean) filter (where year = 2000)) as population_2000,
    round(sum(mean) filter (where year = last_year)) as population_last_year,
    round(sum(mean) filter (where year = last_year and age_start < 15)) as under_15,
    round(sum(mean) filter (where year = last_year and age_start between 15 and 64)) as aged_15_64,
    round(sum(mean) filter (where year = last_year and age_start >= 65)) as aged_65_plus,
    round(100 * ln(population_last_year / population_2000) / (last_year - 2000), 2)
        as growth_percent
from population
inner join locations using (location_code)
cross join runs
where sex = 'both' and year in (2000, last_year)
group by location_code, locations.location_name, locations.level, last_year
order by locations.level, locations.location_name
