select location_code, year, sex, age, population
from {{ ref('fit_population_first') }}
where part = 'population'
