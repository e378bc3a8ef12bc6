with users_files as (
    select file from {{ ref('stg_user_deaths') }}
    union
    select file from {{ ref('stg_user_rates') }}
),

rejected as (
    select
        location_code,
        measure,
        reason,
        count(distinct year) as years,
        min(year) as first_year,
        max(year) as last_year
    from {{ ref('int_adult_audit') }}
    where status = 'rejected' and file in (select file from users_files)
    group by all
)

{% for fit in ['fit_death_completeness', 'fit_adult_mortality'] %}
    select stage, location_code, level, message
    from {{ ref(fit) }}
    where part = 'notes'
    union all
{% endfor %}
select
    'adult_mortality' as stage,
    location_code,
    case measure when 'deaths' then 'warning' else 'info' end as level,
    format(
        'Data on {} are not used in {} of the years {}-{}. {}',
        measure, years, first_year, last_year, reason
    ) as message
from rejected
