select location_code, year, sex, age_start, age_end, population, file_row
from {{ ref('stg_who_exposure') }}
where location_code is not null and is_national and {{ collected_in_time('year') }}
qualify file_row = min(file_row) over (partition by location_code, year, sex)
