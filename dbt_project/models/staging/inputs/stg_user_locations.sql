-- STAND-IN
select
    null::varchar as location_code,
    null::varchar as location_name,
    null::varchar as parent_code,
    null::bigint as level,
    null::varchar as model_group,
    null::varchar as income_group,
    null::varchar as file,
    null::bigint as file_row
where false
