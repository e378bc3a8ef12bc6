-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::double as prevalence,
    null::varchar as source
where false
