-- STAND-IN
select
    null::varchar as scenario,
    null::varchar as parameter,
    null::double as value,
    null::bigint as year,
    null::varchar as location_code,
    null::varchar as file,
    null::bigint as file_row
where false
