select
    location_code,
    year,
    sex,
    age_start,
    age_end,
    share
from {{ ref('fit_child_ages') }}
where part = 'shares'
