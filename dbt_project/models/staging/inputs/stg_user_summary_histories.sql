select
    location_code,
    time,
    age_start,
    age_end,
    women,
    children_born,
    children_dead,
    source,
    source_type,
    collected_year,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'summary_histories'
