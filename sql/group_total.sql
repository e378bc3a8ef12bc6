-- Births, deaths and population of your own group of countries, summed within each draw. Adding
-- up the countries' bounds instead would overstate the interval.
-- Variables: locations, such as KEN,TZA,UGA (default: every country), and year (default: the last).
with named as (
    select trim(unnest(split(getvariable('locations'), ','))) as location_code
),

members as (
    select location_code from locations
    where level = 3 and getvariable('locations') is null
    union
    select
        case
            when locations.has_estimates then location_code
            else error('There are no estimates for the location ' || location_code)
        end as location_code
    from named
    left join locations using (location_code)
    where location_code != ''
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
