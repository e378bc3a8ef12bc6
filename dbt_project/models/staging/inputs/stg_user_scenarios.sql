select
    scenario,
    parameter,
    value,
    year,
    location_code,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'scenarios'
