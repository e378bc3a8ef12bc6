select
    model,
    location_code,
    parameter,
    value,
    reason,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'hyperparameters'
