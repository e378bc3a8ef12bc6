select
    location_code,
    census_id,
    time,
    sex,
    age_start::double as age_start,
    age_end::double as age_end,
    population,
    source_type
from {{ ref('int_population_counts') }}
where source_type != 'borrowed' and sex != 'both' and not (age_start = 0 and age_end is null)
