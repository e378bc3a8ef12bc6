select
    aliases.location_code,
    counts.year::bigint as year,
    case counts.time_unit when 'weekly' then 'week' when 'monthly' then 'month' end as period_unit,
    counts.time::bigint as period,
    try_cast(counts.deaths as double) as deaths,
    counts.file,
    counts.file_row
from {{ ref('raw_world_mortality') }} as counts
left join {{ ref('int_location_aliases') }} as aliases
    on {{ location_key('counts.country_name') }} = aliases.alias
