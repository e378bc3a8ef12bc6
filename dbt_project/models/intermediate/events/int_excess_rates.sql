select location_code, year, sex, age_start, rate, baseline_shift
from {{ ref('fit_excess') }}
where part = 'rates'
