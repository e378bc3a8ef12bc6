-- The projection survives cohorts, whereas a year's deaths are its rates times its population, so
-- the two agree closely and not exactly.
with yearly as (
    select
        location_code,
        scenario,
        year,
        max(mean) filter (where measure = 'population') as population,
        max(mean) filter (where measure = 'births')
        - max(mean) filter (where measure = 'deaths') as surplus,
        max(mean) filter (where measure = 'net_migration') as net_migration
    from {{ ref('forecasts') }}
    where sex = 'both'
    group by location_code, scenario, year
)

select
    *,
    lead(population) over years - population - net_migration
    - (surplus + lead(surplus) over years) / 2 as imbalance
from yearly
window years as (partition by location_code, scenario order by year)
qualify abs(imbalance) > 0.001 * population
