with interpolated as (
    select location_code, year, {{ ordered_sum('population') }} as population
    from {{ ref('int_abridged_population_interpolated') }}
    group by location_code, year
),

passes as (
    select
        location_code,
        year,
        sum(earlier.population) as pass_one,
        sum(later.population) as pass_two,
        sum(abs(later.population - earlier.population)) as moved
    from {{ ref('int_population') }} as later
    inner join {{ ref('int_population_first') }} as earlier using (location_code, year, sex, age)
    group by location_code, year
)

select
    location_code,
    locations.location_name,
    year,
    interpolated.population as interpolated,
    passes.pass_one,
    passes.pass_two,
    passes.pass_two / passes.pass_one - 1 as total_change,
    passes.moved / passes.pass_one as cell_change
from passes
inner join interpolated using (location_code, year)
inner join {{ ref('int_locations') }} as locations using (location_code)
order by location_code, year
