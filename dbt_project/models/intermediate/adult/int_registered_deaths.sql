-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as source,
    null::varchar as source_type,
    null::varchar as origin,
    null::varchar as sex,
    null::bigint as age_start,
    null::bigint as age_end,
    null::double as deaths,
    null::double as exposure,
    null::bigint as collected_year,
    null::varchar as file,
    null::bigint as file_row
where false
