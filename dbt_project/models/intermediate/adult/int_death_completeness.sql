-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::varchar as source_type,
    null::double as completeness,
    null::double as sd_log10,
    null::varchar as method
where false
