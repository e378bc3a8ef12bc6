-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::bigint as age,
    null::double as rate
where false
