select
    origins.location_code as origin_code,
    hosts.location_code as asylum_code,
    stocks.year::bigint as year,
    coalesce(stocks.refugees::double, 0)
    + coalesce(stocks.asylum_seekers::double, 0)
    + coalesce(stocks.oip::double, 0) as people,
    stocks.coo_iso = stocks.coa_iso as is_at_home,
    stocks.file,
    stocks.file_row
from {{ ref('raw_refugees') }} as stocks
left join {{ ref('int_location_aliases') }} as origins
    on origins.alias = {{ location_key('stocks.coo_iso') }}
left join {{ ref('int_location_aliases') }} as hosts
    on hosts.alias = {{ location_key('stocks.coa_iso') }}
