{# The Socio-demographic Index: the geometric mean of three indices, each held within
   [0.005, 1]. Null if any input is. #}
{% macro sdi(income, schooling, tfu25) -%}
    case when {{ income }} + {{ schooling }} + {{ tfu25 }} is not null then cbrt(
        least(greatest(ln({{ income }} / 250) / ln(60000 / 250), 0.005), 1)
        * least(greatest({{ schooling }} / 17, 0.005), 1)
        * least(greatest(1 - {{ tfu25 }} / 3, 0.005), 1)
    ) end
{%- endmacro %}

{# The index of every estimated location and year, from one pass's mean rates. #}
{% macro sdi_from_rates(rates) -%}
    with young as (
        select location_code, year, 5 * sum(mean order by age_start) as tfu25
        from {{ rates }}
        where age_start < 25
        group by location_code, year
    )

    select
        location_code,
        year,
        {{ sdi('covariates.ldi', 'covariates.education_15_plus', 'young.tfu25') }} as sdi
    from {{ ref('int_covariates') }} as covariates
    left join young using (location_code, year)
{%- endmacro %}
