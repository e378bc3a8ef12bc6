-- The estimates' single ages conserve five-year births. The forecast's average to the five-year
-- rate, so they are scaled to do that in the past too.
select
    single.location_code,
    single.year,
    single.age,
    coalesce(
        five_year.mean * single.rate
        / nullif(avg(single.rate order by single.age) over same_group, 0),
        0
    ) as rate
from {{ ref('int_fertility_single') }} as single
inner join {{ ref('int_fertility_rates') }} as five_year
    on
        single.location_code = five_year.location_code
        and single.year = five_year.year
        and single.age // 5 * 5 = five_year.age_start
window same_group as (partition by single.location_code, single.year, five_year.age_start)
