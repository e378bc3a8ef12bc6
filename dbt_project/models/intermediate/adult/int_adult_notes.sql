with unused as (
    select
        location_code,
        count(*) as series,
        min(year) as first_year,
        max(year) as last_year,
        reason
    from (
        select distinct location_code, year, source, reason
        from {{ ref('int_adult_audit') }}
        where
            measure = 'deaths'
            and status = 'rejected'
            and file in (select file from {{ ref('stg_user_deaths') }})
    )
    group by location_code, reason
)

{% for fit in ['fit_death_completeness', 'fit_adult_mortality'] %}
    select stage, location_code, level, message
    from {{ ref(fit) }}
    where part = 'notes'
    union all
{% endfor %}
select
    'registered_deaths' as stage,
    location_code,
    'warning' as level,
    format('{} series of deaths in {}-{} are not used. {}', series, first_year, last_year, reason)
        as message
from unused
