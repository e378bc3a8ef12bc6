select
    places.location_code,
    declared.year::bigint as year,
    declared.death_comp::double / 100 as completeness,
    declared.reg_deaths::double as registered_deaths,
    declared.expected_deaths::double as expected_deaths,
    declared.file,
    declared.file_row
from {{ ref('raw_death_registration') }} as declared
left join {{ ref('int_location_aliases') }} as places
    on places.alias = {{ location_key('declared.country_name') }}
