-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::float[] as draws
where false
