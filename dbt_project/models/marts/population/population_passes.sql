select
    location_code,
    locations.location_name,
    year,
    sum(interpolated.population) as interpolated,
    sum(pass_one.population) as pass_one,
    sum(pass_two.population) as pass_two,
    sum(pass_two.population) / sum(pass_one.population) - 1 as total_change,
    sum(abs(pass_two.population - pass_one.population)) / sum(pass_one.population) as cell_change
from {{ ref('int_population') }} as pass_two
inner join {{ ref('int_population_first') }} as pass_one using (location_code, year, sex, age)
inner join
    {{ ref('int_population_interpolated') }} as interpolated
    using (location_code, year, sex, age)
inner join {{ ref('int_locations') }} as locations using (location_code)
group by location_code, locations.location_name, year
order by location_code, year
