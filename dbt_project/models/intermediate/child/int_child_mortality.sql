select
    location_code,
    year,
    sex,
    mean,
    draws
from {{ ref('fit_child_mortality') }}
where part = 'mortality'
