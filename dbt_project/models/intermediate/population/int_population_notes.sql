-- STAND-IN
select
    null::varchar as stage,
    null::varchar as location_code,
    null::varchar as level,
    null::varchar as message
where false
