select location_code, age, population
from {{ ref('int_population_first') }}
where sex = 'female' and year = {{ setting('last_year') }}
