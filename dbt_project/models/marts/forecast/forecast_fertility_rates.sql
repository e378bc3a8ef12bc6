select
    location_code,
    locations.location_name,
    fit.year,
    fit.scenario,
    {{ age_label('fit.age_start', '(fit.age_start + 5)') }} as age_group,
    fit.age_start::double as age_start,
    fit.age_start::double + 5 as age_end,
    fit.mean,
    fit.lower,
    fit.upper
from {{ ref('fit_forecast') }} as fit
inner join {{ ref('locations') }} as locations using (location_code)
where fit.part = 'rates'
order by location_code, fit.scenario, fit.year, fit.age_start
