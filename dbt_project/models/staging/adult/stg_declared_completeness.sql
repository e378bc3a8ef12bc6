select
    places.location_code,
    declared.year::bigint as year,
    declared.death_comp::double / 100 as completeness,
    declared.expected_deaths::double as expected_deaths,
    -- The expected deaths are the mean of up to three publishers' estimates.
    list_stddev_samp([
        ln(try_cast(declared.expected_gbd as double)),
        ln(try_cast(declared.expected_wpp as double)),
        ln(try_cast(declared.expected_ghe as double))
    ]) as disagreement,
    declared.file,
    declared.file_row
from {{ ref('raw_death_registration') }} as declared
left join {{ ref('int_location_aliases') }} as places
    on places.alias = {{ location_key('declared.country_name') }}
