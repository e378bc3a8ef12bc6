select location_code, year, draws
from {{ ref('fit_hiv') }}
where part = 'draws'
