-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as sex,
    null::double as age_start,
    null::double as age_end,
    null::varchar as age_kind,
    null::double as deaths,
    null::double as exposure,
    null::varchar as source,
    null::varchar as source_type,
    null::bigint as collected_year,
    null::varchar as file,
    null::bigint as file_row
where false
