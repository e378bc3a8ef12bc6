select
    location_code,
    year,
    sex,
    age_start,
    age_end,
    age_kind,
    births,
    source,
    source_type,
    collected_year,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'births'
