select location_code, year, sex, mean
from {{ ref('fit_adult_mortality_first') }}
where part = 'mortality'
