select
    rates.location_code,
    rates.year,
    {{ ordered_sum('(rates.age + 0.5) * rates.rate * women.population') }}
    / nullif({{ ordered_sum('rates.rate * women.population') }}, 0) as mean_age
from {{ ref('int_fertility_single_first') }} as rates
inner join {{ ref('int_population_interpolated') }} as women using (location_code, year, age)
where women.sex = 'female'
group by rates.location_code, rates.year
