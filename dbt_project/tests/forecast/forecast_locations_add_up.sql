with members as (
    select aggregate_code, location_code from {{ ref('int_memberships') }}
    union all
    select parent_code as aggregate_code, location_code
    from {{ ref('int_locations') }}
    where level > 3
),

counts as (
    select * from {{ ref('forecasts') }}
    where measure in ('births', 'deaths', 'population')
),

sums as (
    select members.aggregate_code as location_code, year, sex, measure, scenario, sum(mean) as total
    from counts
    inner join members using (location_code)
    group by members.aggregate_code, year, sex, measure, scenario
)

select *
from counts
inner join sums using (location_code, year, sex, measure, scenario)
where abs(sums.total - counts.mean) > 1e-5 * counts.mean
