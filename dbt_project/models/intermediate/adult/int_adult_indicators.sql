select
    estimates.location_code,
    estimates.year,
    'both' as sex,
    'death_completeness' as measure,
    estimates.completeness as mean,
    estimates.completeness / 10 ** (1.96 * estimates.sd_log10) as lower,
    least(estimates.completeness * 10 ** (1.96 * estimates.sd_log10), 1) as upper,
    null::float[] as draws
from {{ ref('int_death_completeness') }} as estimates
inner join {{ ref('int_death_registers') }} as registers using (location_code, source_type)
inner join {{ ref('int_locations') }} as locations using (location_code)
where
    locations.is_selected
    and estimates.source_type = 'registration'
    and estimates.method != 'assumed'
    and estimates.year between registers.first_year and registers.last_year
