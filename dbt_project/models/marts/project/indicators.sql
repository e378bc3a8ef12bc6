select location_code, locations.location_name, year, sex, measure, mean, lower, upper
from {{ ref('int_indicators') }}
inner join {{ ref('locations') }} as locations using (location_code)
order by location_code, measure, sex, year
