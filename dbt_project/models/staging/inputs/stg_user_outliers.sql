select
    location_code,
    measure,
    source,
    year_start,
    year_end,
    reason,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'outliers'
