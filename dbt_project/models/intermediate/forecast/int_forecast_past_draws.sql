-- The oldest incomplete cohort was 15 no more than 35 years ago.
select location_code, year, age_start, draws[1:{{ setting('forecast_draws') }}] as draws
from {{ ref('int_fertility_rates') }}
where year > {{ setting('last_year') }} - 35 and draws is not null
