with final as (
    select * from {{ ref('int_population') }}
    where sex = 'female' and age between 10 and 54
)

select location_code, year, age, population from final
union all
select location_code, year, age, population
from {{ ref('int_population_first') }}
where
    sex = 'female'
    and age between 10 and 54
    and location_code not in (select location_code from final)
