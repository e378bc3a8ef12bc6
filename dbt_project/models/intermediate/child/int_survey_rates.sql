select
    location_code,
    time,
    measure,
    sex,
    age_start,
    age_end,
    value,
    standard_error,
    source,
    source_type,
    collected_year,
    file,
    file_row
from {{ ref('fit_surveys') }}
where part = 'estimates' and is_input
