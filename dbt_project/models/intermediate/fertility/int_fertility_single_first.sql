select location_code, year, age, rate
from {{ ref('fit_fertility_first') }}
where part = 'single'
