with ages as (
    {{ even_age_groups(5) }}
)

select
    location_code,
    locations.location_name,
    fit.year,
    fit.scenario,
    ages.age_group,
    ages.age_start,
    ages.age_end,
    fit.mean,
    fit.lower,
    fit.upper
from {{ ref('fit_forecast') }} as fit
inner join ages on fit.age_start = ages.age
inner join {{ ref('locations') }} as locations using (location_code)
where fit.part = 'rates'
order by location_code, fit.scenario, fit.year, ages.age_start
