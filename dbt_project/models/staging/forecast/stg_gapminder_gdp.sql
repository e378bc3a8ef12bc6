select
    aliases.location_code,
    gdp.time::bigint as year,
    gdp.gdp_pcap::double as value,
    gdp.file,
    gdp.file_row
from {{ ref('raw_gapminder_gdp') }} as gdp
left join {{ ref('raw_gapminder_countries') }} as countries using (country)
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('countries.iso3166_1_alpha3') }}
