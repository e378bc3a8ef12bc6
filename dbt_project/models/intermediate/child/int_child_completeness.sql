select
    location_code,
    year,
    completeness
from {{ ref('fit_child_mortality') }}
where part = 'completeness'
