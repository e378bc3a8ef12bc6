select location_code, year, mean as srb
from {{ ref('fit_srb') }}
where part = 'ratios'
