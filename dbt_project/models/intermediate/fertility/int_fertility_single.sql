select location_code, year, age, rate
from {{ ref('fit_fertility') }}
where part = 'single'
