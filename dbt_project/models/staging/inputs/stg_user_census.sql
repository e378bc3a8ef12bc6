-- STAND-IN
select
    null::varchar as location_code,
    null::date as date,
    null::double as time,
    null::varchar as sex,
    null::double as age_start,
    null::double as age_end,
    null::varchar as age_kind,
    null::double as population,
    null::varchar as concept,
    null::boolean as is_adjusted,
    null::varchar as source,
    null::varchar as source_type,
    null::bigint as collected_year,
    null::varchar as file,
    null::bigint as file_row
where false
