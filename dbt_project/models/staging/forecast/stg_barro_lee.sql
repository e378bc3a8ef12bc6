with age_groups as (
    select
        country,
        wbcode,
        year::bigint as year,
        sex,
        agefrom::double as age_start,
        nullif(ageto::double, 999) + 1 as age_end,
        yr_sch::double as years,
        pop::double as people,
        file,
        file_row
    from {{ ref('raw_barro_lee') }}
    where ageto != '999' or agefrom = '75'
),

women as (
    select * from age_groups
    where sex = 'F'
),

sexes as (
    select country, wbcode, year, 'female' as sex, age_start, age_end, years, file, file_row
    from women
    union all
    select
        country,
        everyone.wbcode,
        year,
        'male' as sex,
        age_start,
        everyone.age_end,
        (everyone.years * everyone.people - women.years * women.people)
        / nullif(everyone.people - women.people, 0) as years,
        everyone.file,
        everyone.file_row
    from age_groups as everyone
    inner join women using (country, year, age_start)
    where everyone.sex = 'MF'
)

-- The name comes first, because the file gives Moldova the code ROM.
select
    coalesce(by_name.location_code, by_code.location_code) as location_code,
    sexes.year,
    sexes.sex,
    sexes.age_start,
    sexes.age_end,
    sexes.years as value,
    sexes.file,
    sexes.file_row
from sexes
left join {{ ref('int_location_aliases') }} as by_name
    on by_name.alias = {{ location_key('sexes.country') }}
left join {{ ref('int_location_aliases') }} as by_code
    on by_code.alias = {{ location_key('sexes.wbcode') }}
