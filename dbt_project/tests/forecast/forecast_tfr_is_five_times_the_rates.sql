with summed as (
    select location_code, year, scenario, 5 * sum(mean) as tfr
    from {{ ref('forecast_fertility_rates') }}
    group by location_code, year, scenario
),

published as (
    select location_code, year, scenario, mean
    from {{ ref('forecasts') }}
    where measure = 'tfr'
)

select *
from published
full join summed using (location_code, year, scenario)
where not coalesce(abs(summed.tfr - published.mean) <= 1e-5 * published.mean, false)
