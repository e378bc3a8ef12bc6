-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::double as undercount_percent,
    null::varchar as source,
    null::varchar as source_type,
    null::bigint as collected_year,
    null::varchar as file,
    null::bigint as file_row
where false
