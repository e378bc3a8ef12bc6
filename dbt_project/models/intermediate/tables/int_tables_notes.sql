{% for fit in [
    'fit_life_table_library', 'fit_baseline_tables', 'fit_mortality_rates', 'fit_mean_tables',
    'fit_expected_mortality'
] %}
    select stage, location_code, level, message
    from {{ ref(fit) }}
    where part = 'notes'
    {% if not loop.last %}union all{% endif %}
{% endfor %}
