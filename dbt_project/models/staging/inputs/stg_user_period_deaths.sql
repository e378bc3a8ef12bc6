select
    location_code,
    year,
    case when week is not null then 'week' when month is not null then 'month' else 'year' end
        as period_unit,
    coalesce(week, month, 1) as period,
    deaths,
    is_masked,
    source,
    source_type,
    collected_year,
    file,
    file_row
from {{ ref('raw_user_rows') }}
where kind = 'period_deaths'
