select location_code, year, age_start, mean
from {{ ref('fit_fertility_first') }}
where part = 'rates'
