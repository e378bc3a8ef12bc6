-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as sex,
    null::varchar as measure,
    null::double as mean,
    null::double as lower,
    null::double as upper,
    null::float[] as draws
where false
