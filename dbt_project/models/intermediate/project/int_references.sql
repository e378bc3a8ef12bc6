{% for topic in ['fertility', 'child'] %}
    select location_code, measure, source, reason
    from {{ ref(topic ~ '_references') }}
    -- These name sources of the world's catalogue.
    where {{ setting('dataset') }} = 'world'
    union all
{% endfor %}
select location_code, measure, source, reason
from {{ ref('stg_user_references') }}
