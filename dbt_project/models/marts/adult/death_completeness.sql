select
    estimates.location_code,
    locations.location_name,
    estimates.year,
    estimates.source_type,
    estimates.method,
    estimates.completeness,
    estimates.sd_log10
from {{ ref('int_death_completeness') }} as estimates
inner join {{ ref('int_death_registers') }} as registers using (location_code, source_type)
inner join {{ ref('int_locations') }} as locations using (location_code)
where
    locations.is_selected
    and estimates.year between registers.first_year and registers.last_year
order by estimates.location_code, estimates.source_type, estimates.year
