-- STAND-IN
select
    null::varchar as location_code,
    null::varchar as census_id,
    null::double as time,
    null::varchar as sex,
    null::bigint as age_start,
    null::bigint as age_end,
    null::double as population
where false
