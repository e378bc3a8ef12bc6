select
    location_code,
    measure,
    source,
    reason,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'references'
