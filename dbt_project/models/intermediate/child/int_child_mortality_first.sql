select
    location_code,
    year,
    sex,
    mean
from {{ ref('fit_child_mortality_first') }}
where part = 'mortality'
