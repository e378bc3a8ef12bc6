select
    location_code,
    year,
    completeness
from {{ ref('fit_child_mortality_first') }}
where part = 'completeness'
