with ages as (
    {{ even_age_groups(5) }}
)

select
    location_code,
    locations.location_name,
    fit.year,
    fit.scenario,
    fit.sex,
    ages.age_group,
    ages.age_start,
    ages.age_end,
    fit.mean
from {{ ref('fit_forecast') }} as fit
inner join ages on fit.age_start = ages.age
inner join {{ ref('locations') }} as locations using (location_code)
where fit.part = 'population'
order by location_code, fit.scenario, fit.year, fit.sex, ages.age_start
