select location_code, year, draws
from {{ ref('fit_excess') }}
where part = 'draws'
