-- STAND-IN
select null::varchar as location_code, null::varchar as income_group_code, null::varchar as sdi_quintile_code where false
