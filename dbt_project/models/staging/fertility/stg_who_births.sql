with reported as (
    select
        coalesce(countries.name, country) as place,
        births.year,
        case births.sex when '1' then 'male' when '2' then 'female' else 'unknown' end as sex,
        births.lb,
        'WHO Mortality Database' as source,
        case
            when coalesce(births.admin1, births.sub_div) is not null
                then 'Covers part of the population only.'
        end as problem,
        births.origin,
        births.file,
        births.file_row
    from {{ ref('raw_who_population') }} as births
    left join {{ ref('raw_who_countries') }} as countries using (country)
    union all
    select
        iso3 as place,
        year,
        'both' as sex,
        lb,
        'WHO infant deaths file' as source,
        case
            when coalesce(fromlb like 'WPP%', true) then 'Another''s estimate, not an observation.'
        end as problem,
        origin,
        file,
        file_row
    from {{ ref('raw_who_infant_deaths') }}
)

select
    place,
    year::bigint + 0.5::double as time,
    'births' as measure,
    sex,
    lb::double as value,
    source,
    'registration' as source_type,
    year::bigint as collected_year,
    coalesce(problem, case when lb::double = 0 then 'Zero stands for not reported.' end) as problem,
    origin,
    file,
    file_row
from reported
where try_cast(lb as double) is not null
