-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::bigint as age_start,
    null::double as mean,
    null::float[] as draws
where false
