-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::double as completeness
where false
