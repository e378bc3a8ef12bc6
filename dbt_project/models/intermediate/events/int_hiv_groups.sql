-- STAND-IN
select
    null::varchar as location_code,
    null::varchar as hiv_group
where false
