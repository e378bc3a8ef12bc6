{% for event in ['hiv', 'shock', 'excess'] %}
    select '{{ event }}' as event, location_code, year
    from {{ ref('int_' ~ event ~ '_draws') }}
    where
        len(draws) != {{ setting('draws') }}
        or abs(list_avg(draws) - 1) > 1e-4 * list_max(draws)
    {% if not loop.last %}union all{% endif %}
{% endfor %}
