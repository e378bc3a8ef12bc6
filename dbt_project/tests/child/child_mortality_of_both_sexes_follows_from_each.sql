-- Both sexes' 5q0 is the mean of each sex's, weighted by births.
with by_sex as (
    select
        location_code,
        year,
        max(mean) filter (sex = 'female') as female,
        max(mean) filter (sex = 'male') as male,
        max(mean) filter (sex = 'both') as together
    from {{ ref('int_child_mortality') }}
    group by all
)

select by_sex.*
from by_sex
inner join {{ ref('int_srb') }} as births using (location_code, year)
where
    not coalesce(
        abs((by_sex.female + births.srb * by_sex.male) / (1 + births.srb) / by_sex.together - 1)
        < 1e-5,
        false
    )
