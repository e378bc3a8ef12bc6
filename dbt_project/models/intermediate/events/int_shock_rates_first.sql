select location_code, year, sex, age_start, rate
from {{ ref('fit_shocks_first') }}
where part = 'rates'
