select location_code, year, sex, age_start, rate
from {{ ref('fit_shocks') }}
where part = 'rates'
