-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as cause,
    null::double as deaths,
    null::double as lower,
    null::double as upper,
    null::varchar as source,
    null::varchar as source_type,
    null::bigint as collected_year,
    null::varchar as file,
    null::bigint as file_row
where false
