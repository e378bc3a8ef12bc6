with landed as (select * from {{ ref('raw_wpp_population') }}),

cells as (
    unpivot landed
    on pop_f as female, pop_m as male
    into name sex value thousands
)

select
    aliases.location_code,
    cells.country_code as place,
    cells.year::bigint + 0.5::double as time,
    cells.sex,
    regexp_extract(cells.age, '^[0-9]+')::double as age_start,
    try_cast(split_part(cells.age, '-', 2) as double) + 1 as age_end,
    1000 * cells.thousands::double as population,
    cells.origin,
    cells.file,
    cells.file_row
from cells
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('cells.country_code') }}
