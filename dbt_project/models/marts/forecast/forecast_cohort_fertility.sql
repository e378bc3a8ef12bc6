select
    location_code,
    locations.location_name,
    fit.cohort,
    fit.scenario,
    fit.mean,
    fit.lower,
    fit.upper
from {{ ref('fit_forecast') }} as fit
inner join {{ ref('locations') }} as locations using (location_code)
where fit.part = 'cohorts'
order by location_code, fit.scenario, fit.cohort
