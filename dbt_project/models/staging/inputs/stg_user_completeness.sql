-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as measure,
    null::double as completeness,
    null::varchar as source,
    null::varchar as source_type,
    null::bigint as collected_year,
    null::varchar as file,
    null::bigint as file_row
where false
