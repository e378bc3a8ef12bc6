-- STAND-IN
select
    null::varchar as location_code
where false
