select location_code, year, draws
from {{ ref('fit_population') }}
where part = 'uncertainty'
