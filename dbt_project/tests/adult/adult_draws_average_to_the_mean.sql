select location_code, year, sex
from {{ ref('int_adult_mortality') }}
inner join {{ ref('int_locations') }} as locations using (location_code)
where
    locations.is_selected
    and not coalesce(
        abs(list_avg(draws) / mean - 1) < 1e-4 and list_min(draws) > 0 and list_max(draws) < 1,
        false
    )
