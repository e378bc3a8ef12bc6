-- Births, deaths and population of your own group of countries, summed within each draw. Adding
-- up the countries' bounds instead would overstate the interval.
-- Variables: locations, such as KEN,TZA,UGA (default: every country), and year (default: the last).
with members as (
    select location_code from locations
    where coalesce(list_contains(split(getvariable('locations'), ','), location_code), level = 3)
),

counts as (
    select
        measure,
        generate_subscripts(draws.draws, 1) as draw,
        unnest(draws.draws)::double as persons
    from draws
    inner join members using (location_code)
    cross join runs
    where
        measure in ('births', 'deaths', 'population') and sex = 'both'
        and year = coalesce(getvariable('year')::bigint, last_year)
),

totals as (
    select measure, draw, sum(persons) as persons from counts
    group by measure, draw
)

select
    measure,
    round(avg(persons)) as mean,
    round(quantile_cont(persons, 0.025)) as lower,
    round(quantile_cont(persons, 0.975)) as upper
from totals
group by measure
order by measure
