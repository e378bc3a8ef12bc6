with parts as (
    {{ parts_of_wholes() }}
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
