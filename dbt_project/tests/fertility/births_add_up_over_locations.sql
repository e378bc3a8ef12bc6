with parts as (
    select aggregate_code as whole_code, location_code from {{ ref('int_memberships') }}
    union all
    select parent_code as whole_code, location_code from {{ ref('int_locations') }}
    where level > 3
),

summed as (
    select parts.whole_code as location_code, year, age_start, sum(rates.births) as births
    from {{ ref('fertility_rates') }} as rates
    inner join parts using (location_code)
    group by parts.whole_code, year, age_start
)

select location_code, year, age_start, whole.births, summed.births as summed
from summed
left join {{ ref('fertility_rates') }} as whole using (location_code, year, age_start)
where whole.mean is null or abs(whole.births - summed.births) > 1e-9 * summed.births
