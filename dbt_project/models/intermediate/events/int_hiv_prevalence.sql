select location_code, year, adjusted_value as prevalence, source
from {{ ref('int_hiv_observations') }}
where measure = 'hiv_prevalence' and status = 'used'
