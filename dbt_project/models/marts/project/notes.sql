{% for topic in [
    'inputs', 'fertility', 'child', 'adult', 'tables', 'events', 'population', 'forecast',
    'coverage'
] %}
    select stage, location_code, level, message
    from {{ ref('int_' ~ topic ~ '_notes') }}
    {% if not loop.last %}union{% endif %}
{% endfor %}
order by stage, location_code nulls first, message
