-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as sex,
    null::double as age_start,
    null::double as age_end,
    null::double as share
where false
