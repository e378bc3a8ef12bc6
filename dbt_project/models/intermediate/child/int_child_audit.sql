-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::double as time,
    null::varchar as measure,
    null::varchar as sex,
    null::double as age_start,
    null::double as age_end,
    null::varchar as source,
    null::varchar as source_type,
    null::double as value,
    null::double as adjusted_value,
    null::varchar as status,
    null::varchar as reason,
    null::varchar as file,
    null::bigint as file_row
where false
