-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as sex,
    null::double as deaths
where false
