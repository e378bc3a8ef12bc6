with audits as (
    {% for topic in ['fertility', 'child', 'adult', 'tables', 'events', 'population', 'forecast'] %}
        select
            location_code, year, time, measure, sex, age_start, age_end, source, source_type,
            value, adjusted_value, status, reason, file, file_row
        from {{ ref('int_' ~ topic ~ '_audit') }}
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
),

-- A row of a workbook with several sheets is filed under "name.xlsx [sheet]".
workbooks as (
    select distinct
        sheets.file as label,
        files.file,
        sheets.file[length(files.file) + 3:-2] as sheet
    from {{ ref('raw_user_rows') }} as sheets
    inner join {{ ref('raw_files') }} as files on starts_with(sheets.file, files.file || ' [')
    where sheets.file not in (select listed.file from {{ ref('raw_files') }} as listed)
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
    coalesce(workbooks.file, audits.file) as file,
    workbooks.sheet,
    file_row::bigint as file_row
from audits
left join {{ ref('int_locations') }} as locations using (location_code)
left join workbooks on audits.file = workbooks.label
