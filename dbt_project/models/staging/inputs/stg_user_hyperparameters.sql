-- STAND-IN
select
    null::varchar as model,
    null::varchar as location_code,
    null::varchar as parameter,
    null::double as value,
    null::varchar as reason,
    null::varchar as file,
    null::bigint as file_row
where false
