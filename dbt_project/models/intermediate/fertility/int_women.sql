with women as (
    select location_code, year, age, population
    from {{ ref('int_population') }}
    where sex = 'female'
    union all
    select location_code, year, age, population
    from {{ ref('int_population_first') }}
    -- Every fitted population has draws, and they are one row a year.
    anti join {{ ref('int_population_draws') }} using (location_code)
    where sex = 'female'
)

select * from women
where age between 10 and 54
