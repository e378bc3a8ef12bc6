-- STAND-IN
select
    null::varchar as location_code,
    null::varchar as measure,
    null::varchar as source,
    null::varchar as reason,
    null::varchar as file,
    null::bigint as file_row
where false
