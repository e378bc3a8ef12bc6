select
    location_code,
    locations.location_name,
    results.cohort,
    results.mean,
    results.lower,
    results.upper
from {{ ref('fit_fertility_results') }} as results
inner join {{ ref('locations') }} as locations using (location_code)
where results.part = 'cohorts'
order by location_code, results.cohort
