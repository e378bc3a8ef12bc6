select
    age_start,
    age_end,
    weight,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'standard_population'
