select
    location_code,
    year,
    measure,
    completeness,
    source,
    source_type,
    collected_year,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'completeness'
