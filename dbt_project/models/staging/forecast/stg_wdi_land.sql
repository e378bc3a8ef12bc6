select
    aliases.location_code,
    land.year::bigint as year,
    land.value::double as value,
    land.file,
    land.file_row
from {{ ref('raw_wdi_land') }} as land
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('land.country_code') }}
