-- STAND-IN
select
    null::varchar as location_code,
    null::varchar as measure,
    null::varchar as source,
    null::bigint as year_start,
    null::bigint as year_end,
    null::varchar as reason,
    null::varchar as file,
    null::bigint as file_row
where false
