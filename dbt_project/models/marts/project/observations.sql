with audits as (
    {% for topic in ['fertility', 'child', 'adult', 'tables', 'events', 'population', 'forecast'] %}
        select
            location_code, year, time, measure, sex, age_start, age_end, source, source_type,
            value, adjusted_value, status, reason, file, file_row
        from {{ ref('int_' ~ topic ~ '_audit') }}
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
)

select
    location_code,
    locations.location_name,
    year::bigint as year,
    time::double as time,
    measure,
    sex,
    {{ age_label('age_start', 'age_end') }} as age_group,
    age_start::double as age_start,
    age_end::double as age_end,
    source,
    source_type,
    value::double as value,
    adjusted_value::double as adjusted_value,
    status,
    reason,
    file,
    file_row::bigint as file_row
from audits
left join {{ ref('int_locations') }} as locations using (location_code)
