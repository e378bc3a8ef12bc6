select
    location_code,
    location_name,
    parent_code,
    level::bigint as level,
    model_group,
    income_group,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'locations'
