-- Child mortality and population come from pass one, which covers every location and which the
-- fertility estimates need anyway.
with areas as (
    select location_code, habitable_area
    from {{ ref('int_covariates') }}
    where year = {{ setting('last_year') }}
)

select location_code, year, 'education' as driver, age_start, years as value
from {{ ref('int_education') }}
where sex = 'female' and age_start < 30
union all by name
select location_code, year, 'met_need' as driver, met_need as value
from {{ ref('int_covariates') }}
union all by name
select location_code, year, 'child_mortality' as driver, mean as value
from {{ ref('int_child_mortality_first') }}
where sex = 'both'
union all by name
select location_code, people.year, 'density' as driver, population / habitable_area as value
from {{ ref('int_total_population_first') }} as people
inner join areas using (location_code)
