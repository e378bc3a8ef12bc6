select
    location_code,
    date,
    time,
    sex,
    age_start,
    age_end,
    age_kind,
    population,
    concept,
    is_adjusted,
    source,
    source_type,
    collected_year,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'census'
