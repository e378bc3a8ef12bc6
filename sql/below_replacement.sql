-- How many countries have total fertility below replacement, every ten years and in the last year.
-- Variable: threshold (default: 2.1).
with tfr as (
    select location_code, year, mean from indicators
    where measure = 'tfr'
    union all
    select location_code, year, mean from forecasts cross join runs
    where measure = 'tfr' and scenario = 'reference' and year > last_year
)

select
    year,
    count(*) filter (where mean < coalesce(getvariable('threshold')::double, 2.1)) as below,
    count(*) as countries,
    round(100 * below / countries, 1) as percent_below
from tfr
inner join locations using (location_code)
cross join runs
where locations.level = 3 and (year % 10 = 0 or year = last_year)
group by year
order by year
