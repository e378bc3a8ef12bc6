select
    location_code,
    locations.location_name,
    results.year,
    results.age::varchar as age_group,
    results.age::double as age_start,
    results.age::double + 1 as age_end,
    results.rate as mean,
    results.births
from {{ ref('fit_fertility_results') }} as results
inner join {{ ref('locations') }} as locations using (location_code)
where results.part = 'single'
order by location_code, results.year, results.age
