select location_code, year, source_type, completeness, sd_log10, method
from {{ ref('fit_death_completeness') }}
where part = 'completeness'
