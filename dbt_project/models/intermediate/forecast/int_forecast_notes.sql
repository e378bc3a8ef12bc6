select stage, location_code, level, message
from {{ ref('fit_covariates') }}
where part = 'notes'
