select location_code, year, sex, mean, draws
from {{ ref('fit_adult_mortality') }}
where part = 'mortality'
