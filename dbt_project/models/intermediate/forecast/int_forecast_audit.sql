select
    location_code,
    year,
    time,
    measure,
    sex,
    age_start,
    age_end,
    source,
    source_type,
    value,
    case when status = 'used' then value end as adjusted_value,
    status,
    reason,
    file,
    file_row
from {{ ref('int_covariate_observations') }}
