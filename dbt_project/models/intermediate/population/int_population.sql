select location_code, year, sex, age, population
from {{ ref('fit_population') }}
where part = 'population'
