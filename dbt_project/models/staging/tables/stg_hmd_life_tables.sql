select
    country as population_code,
    year::bigint as year,
    sex,
    regexp_extract(age, '^\d+')::bigint as age_start,
    max(value::double) filter (where quantity = 'qx') as qx,
    max(value::double) filter (where quantity = 'ax') as ax,
    max(file) as file,
    max(file_row) as file_row
from {{ ref('raw_hmd_life_tables') }}
group by all
