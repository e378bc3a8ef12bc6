with fitted as (
    select location_code, year, sex, measure, mean, lower, upper, draws
    from {{ ref('fit_fertility_results') }}
    where part = 'indicators'
),

covariates as (
    select location_code, year, ldi, education_15_plus as schooling
    from {{ ref('int_covariates') }}
    union all
    select
        memberships.aggregate_code as location_code,
        year,
        {{ ordered_mean('countries.ldi', 'people.population') }} as ldi,
        {{ ordered_mean('countries.education_15_plus', 'people.population') }} as schooling
    from {{ ref('int_covariates') }} as countries
    inner join {{ ref('int_total_population_first') }} as people using (location_code, year)
    inner join {{ ref('int_memberships') }} as memberships using (location_code)
    group by memberships.aggregate_code, year
)

select * from fitted
union all
-- The index falls as early fertility rises, so the ends of the interval change places.
select
    location_code,
    year,
    fitted.sex,
    'sdi' as measure,
    {{ sdi('covariates.ldi', 'covariates.schooling', 'fitted.mean') }} as mean,
    {{ sdi('covariates.ldi', 'covariates.schooling', 'fitted.upper') }} as lower,
    {{ sdi('covariates.ldi', 'covariates.schooling', 'fitted.lower') }} as upper,
    null as draws
from fitted
inner join covariates using (location_code, year)
where fitted.measure = 'tfu25' and covariates.ldi + covariates.schooling is not null
