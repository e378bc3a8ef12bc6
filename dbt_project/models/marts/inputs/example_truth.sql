select location_code, year, sex, measure, value
from {{ ref('raw_example_truth') }}
order by location_code, measure, sex, year
