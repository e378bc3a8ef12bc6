with counts as (
    select * from {{ ref('forecasts') }}
    where measure in ('deaths', 'population')
),

sums as (
    select location_code, year, scenario, measure, 'both' as sex, sum(mean) as total
    from counts
    where sex != 'both'
    group by location_code, year, scenario, measure
    union all
    select location_code, year, scenario, 'population' as measure, sex, sum(mean) as total
    from {{ ref('forecast_population') }}
    group by location_code, year, scenario, sex
)

select *
from sums
left join counts using (location_code, year, scenario, measure, sex)
where not coalesce(abs(sums.total - counts.mean) <= 1e-5 * counts.mean, false)
