{# A population by single age, summed into 0, 1-4, 5-9 and so on. `age` is where a group starts. #}
{% macro abridged_population(population) -%}
    select
        location_code,
        year,
        sex,
        if(single.age < 5, least(single.age, 1), single.age // 5 * 5) as age,
        sum(single.population order by single.age) as population
    from {{ population }} as single
    group by all
    order by all
{%- endmacro %}
