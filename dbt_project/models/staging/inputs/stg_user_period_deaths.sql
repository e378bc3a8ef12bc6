-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as period_unit,
    null::bigint as period,
    null::double as deaths,
    null::boolean as is_masked,
    null::varchar as source,
    null::varchar as source_type,
    null::bigint as collected_year,
    null::varchar as file,
    null::bigint as file_row
where false
