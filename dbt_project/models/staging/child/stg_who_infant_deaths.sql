select
    aliases.location_code,
    try_cast(deaths.year as bigint) as year,
    -- Formats 1 and 2 count the first week apart; 8 has only the first 28 days.
    case
        when deaths.frmat in ('1', '2')
            then try_cast(deaths.d0 as double) + coalesce(try_cast(deaths.d1 as double), 0)
    end as early_neonatal_deaths,
    try_cast(deaths.d0 as double)
    + coalesce(try_cast(deaths.d1 as double), 0)
    + coalesce(try_cast(deaths.d7 as double), 0) as neonatal_deaths,
    try_cast(deaths.d28 as double) as post_neonatal_deaths,
    deaths.file,
    deaths.file_row
from {{ ref('raw_who_infant_deaths') }} as deaths
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('deaths.iso3') }}
