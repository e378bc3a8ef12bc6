select
    location_code,
    year,
    lower(cause) as cause,
    deaths,
    lower,
    upper,
    source,
    source_type,
    collected_year,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'shocks'
