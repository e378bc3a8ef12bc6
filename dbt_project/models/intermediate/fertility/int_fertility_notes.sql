{% for fit in ['fit_fertility_edges', 'fit_fertility', 'fit_srb', 'fit_fertility_results'] %}
    select stage, location_code, level, message
    from {{ ref(fit) }}
    where part = 'notes'
    union all
{% endfor %}
select
    'fertility' as stage,
    null as location_code,
    'warning' as level,
    'There is no Socio-demographic Index without income, schooling and fertility.' as message
from {{ ref('int_sdi') }}
having count(sdi) = 0
