-- STAND-IN
select
    null::varchar as location_code,
    null::double as time,
    null::varchar as measure,
    null::varchar as sex,
    null::double as age_start,
    null::double as age_end,
    null::double as value,
    null::double as standard_error,
    null::varchar as source,
    null::varchar as source_type,
    null::bigint as collected_year,
    null::varchar as file,
    null::bigint as file_row
where false
