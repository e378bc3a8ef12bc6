with parts as (
    {{ parts_of_wholes() }}
),

counts as (
    select * from {{ ref('forecasts') }}
    where measure in ('births', 'deaths', 'population')
),

sums as (
    select parts.whole_code as location_code, year, sex, measure, scenario, sum(mean) as total
    from counts
    inner join parts using (location_code)
    group by parts.whole_code, year, sex, measure, scenario
)

select *
from counts
inner join sums using (location_code, year, sex, measure, scenario)
where abs(sums.total - counts.mean) > 1e-5 * counts.mean
