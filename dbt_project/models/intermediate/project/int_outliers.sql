{% for topic in ['fertility', 'child', 'adult', 'population', 'events'] %}
    select location_code, measure, source, year_start, year_end, reason
    from {{ ref(topic ~ '_outliers') }}
    union all
{% endfor %}
select location_code, measure, source, year_start, year_end, reason
from {{ ref('stg_user_outliers') }}
