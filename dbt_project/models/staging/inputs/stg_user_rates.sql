select
    location_code,
    time,
    measure,
    sex,
    case when age_kind = 'group' then age_start end as age_start,
    age_end,
    value,
    standard_error,
    source,
    source_type,
    collected_year,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'rates'
