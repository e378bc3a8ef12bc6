with groups as (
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
    groups.year,
    groups.scenario,
    groups.sex,
    {{ age_label('groups.age_start', 'groups.age_end') }} as age_group,
    groups.age_start,
    groups.age_end,
    groups.mean
from groups
inner join {{ ref('locations') }} as locations using (location_code)
order by location_code, groups.scenario, groups.year, groups.sex, groups.age_start
