-- STAND-IN
select
    null::double as age_start,
    null::double as age_end,
    null::double as weight,
    null::varchar as file,
    null::bigint as file_row
where false
