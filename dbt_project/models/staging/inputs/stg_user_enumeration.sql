select
    location_code,
    year,
    undercount_percent,
    source,
    source_type,
    collected_year,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'enumeration'
