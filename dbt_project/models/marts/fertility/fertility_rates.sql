select
    location_code,
    locations.location_name,
    results.year,
    {{ age_label('results.age_start', '(results.age_start + 5)') }} as age_group,
    results.age_start::double as age_start,
    results.age_start::double + 5 as age_end,
    results.mean,
    results.lower,
    results.upper,
    results.births
from {{ ref('fit_fertility_results') }} as results
inner join {{ ref('locations') }} as locations using (location_code)
where results.part = 'rates'
order by location_code, results.year, results.age_start
