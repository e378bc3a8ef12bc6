select
    'inputs' as stage,
    null::varchar as location_code,
    note_level as level,
    note as message
from {{ ref('raw_user_rows') }}
where kind = 'note'
