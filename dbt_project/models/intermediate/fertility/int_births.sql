select location_code, year, results.mean as births
from {{ ref('fit_fertility_results') }} as results
inner join {{ ref('int_locations') }} as locations using (location_code)
where results.part = 'indicators' and results.measure = 'births' and locations.is_estimated
