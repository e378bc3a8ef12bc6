select location_code, year, sex, age_start, age_end, population, file, file_row
from {{ ref('stg_who_exposure') }}
where location_code is not null and is_national and {{ collected_in_time('year') }}
-- One row of one file gives a year and sex. The user's download comes before the catalogue's.
qualify rank() over (
    partition by location_code, year, sex order by origin = 'user' desc, file desc, file_row asc
) = 1
