select
    aliases.location_code,
    demand.year::bigint as year,
    demand.method,
    demand.demand_satisfied_percentage::double / 100 as value,
    demand.file,
    demand.file_row
from {{ ref('raw_family_planning') }} as demand
left join {{ ref('raw_family_planning_countries') }} as countries using (country)
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('countries.name') }}
