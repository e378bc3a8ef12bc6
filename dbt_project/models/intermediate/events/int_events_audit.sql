with points as (
    select
        location_code, year, year + 0.5 as time, measure,
        15 as age_start, if(measure = 'hiv_prevalence', 50, null) as age_end,
        source, source_type, value, adjusted_value, status, reason, file, file_row
    from {{ ref('int_hiv_observations') }}
    union all by name
    select
        location_code, year, year + 0.5 as time, 'shock_deaths' as measure, 0 as age_start,
        source, source_type, value, adjusted_value, status, reason, file, file_row
    from {{ ref('int_shock_observations') }}
    union all by name
    select
        location_code, year, year + coalesce((month - 0.5) / 12, 0.5) as time,
        'covid_deaths' as measure, 0 as age_start, source, source_type,
        covid_deaths as value, covid_deaths as adjusted_value, status, reason, file, file_row
    from {{ ref('int_pandemic_observations') }}
    union all by name
    select
        location_code, year,
        year(start_date) + (dayofyear(start_date) - 1 + (end_date - start_date) / 2) / 365.25
            as time,
        'period_deaths' as measure, 0 as age_start, source, source_type,
        deaths as value, deaths / completeness as adjusted_value, status, reason, file, file_row
    from {{ ref('int_expected_deaths') }}
)

select
    location_code,
    year,
    time::double as time,
    measure,
    'both' as sex,
    age_start::double as age_start,
    age_end::double as age_end,
    source,
    source_type,
    value,
    if(status = 'used', adjusted_value, null) as adjusted_value,
    status,
    reason,
    file,
    file_row
from points
