-- Every published TFR is continued, and not by a leap.
with last_estimates as (
    select location_code, year + 1 as year, mean
    from {{ ref('int_fertility_indicators') }}
    where measure = 'tfr' and year = {{ setting('last_year') }}
),

first_forecasts as (
    select location_code, year, mean
    from {{ ref('forecasts') }}
    where measure = 'tfr' and scenario = 'reference'
)

select location_code, last_estimates.mean, first_forecasts.mean as forecast
from last_estimates
left join first_forecasts using (location_code, year)
where not coalesce(abs(ln(first_forecasts.mean / last_estimates.mean)) < 0.25, false)
