{% for fit in ['fit_hiv', 'fit_shocks', 'fit_excess'] %}
    select stage, location_code, level, message
    from {{ ref(fit) }}
    where part = 'notes'
    union
{% endfor %}
select
    'shocks' as stage,
    location_code,
    'warning' as level,
    'The cause "' || cause || '" has no known pattern: every age and sex gets the same risk.'
        as message
from {{ ref('int_shock_events') }}
where cause not in (select words.cause from {{ ref('shock_causes') }} as words)
