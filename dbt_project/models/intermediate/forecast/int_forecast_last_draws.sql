select location_code, age_start, draws
from {{ ref('int_fertility_rates') }}
where year = {{ setting('last_year') }}
