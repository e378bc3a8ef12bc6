-- STAND-IN
select
    null::varchar as location_code,
    null::double as time,
    null::double as age_start,
    null::double as age_end,
    null::double as women,
    null::double as children_born,
    null::double as children_dead,
    null::varchar as source,
    null::varchar as source_type,
    null::bigint as collected_year,
    null::varchar as file,
    null::bigint as file_row
where false
