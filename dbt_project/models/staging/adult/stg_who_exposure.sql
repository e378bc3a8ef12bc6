select
    location_code,
    floor(time)::bigint as year,
    sex,
    is_whole_country as is_national,
    age_start,
    age_end,
    population,
    origin,
    file,
    file_row
from {{ ref('stg_who_population') }}
where age_kind = 'group'
