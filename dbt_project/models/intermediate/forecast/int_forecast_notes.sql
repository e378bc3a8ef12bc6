select stage, location_code, level, message
from {{ ref('fit_covariates') }}
where part = 'notes'
union all
select stage, location_code, level, message
from {{ ref('fit_forecast') }}
where part = 'notes'
