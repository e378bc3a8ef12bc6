select location_code, year, sex, age, net_migration
from {{ ref('fit_population') }}
where part = 'population'
