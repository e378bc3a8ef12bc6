with overrides as (
    {% for topic in ['fertility', 'child', 'adult', 'population'] %}
        select model, location_code, parameter, value, reason, false as is_users
        from {{ ref(topic ~ '_hyperparameters') }}
        union all
    {% endfor %}
    select model, location_code, parameter, value, reason, true as is_users
    from {{ ref('stg_user_hyperparameters') }}
)

select model, location_code, parameter, value, reason
from overrides
qualify is_users = bool_or(is_users) over (partition by model, location_code, parameter)
