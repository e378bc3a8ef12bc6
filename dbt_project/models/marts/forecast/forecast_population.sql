with pyramid as (
    select
        location_code,
        year,
        scenario,
        sex,
        age_start::double as age_start,
        case when age_start < 95 then age_start::double + 5 end as age_end,
        mean
    from {{ ref('fit_forecast') }}
    where part = 'population'
)

select
    location_code,
    locations.location_name,
    pyramid.year,
    pyramid.scenario,
    pyramid.sex,
    {{ age_label('pyramid.age_start', 'pyramid.age_end') }} as age_group,
    pyramid.age_start,
    pyramid.age_end,
    pyramid.mean
from pyramid
inner join {{ ref('locations') }} as locations using (location_code)
order by location_code, pyramid.scenario, pyramid.year, pyramid.sex, pyramid.age_start
