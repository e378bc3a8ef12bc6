-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as sex,
    null::bigint as age_start,
    null::double as years
where false
