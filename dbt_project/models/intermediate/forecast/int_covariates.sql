-- STAND-IN
select
    null::varchar as location_code,
    null::bigint as year,
    null::double as ldi,
    null::double as education_women_15_49,
    null::double as education_female_15_59,
    null::double as education_male_15_59,
    null::double as education_15_plus,
    null::double as met_need,
    null::double as hiv_prevalence,
    null::double as land_area
where false
