select location_code, year, sex, measure, mean, lower, upper, draws
from {{ ref('fit_population_summaries') }}
where part = 'indicators'
