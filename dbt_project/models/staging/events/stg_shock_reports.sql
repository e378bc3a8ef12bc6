with ucdp as (
    select
        'UCDP' as source,
        entity as place,
        null as territory,
        [entity] as countries,
        year::bigint as year,
        type_of_violence as description,
        type_of_violence like 'All types%' as is_total,
        try_cast(best as double) as deaths,
        try_cast(low_amend as double) as lower,
        try_cast(high_amend as double) as upper,
        file,
        file_row
    from {{ ref('raw_ucdp_deaths') }}
),

prio as (
    select
        'PRIO' as source,
        location as place,
        terr as territory,
        -- Without former names, as in Sri Lanka (Ceylon) and Turkey/Ottoman Empire.
        string_split(regexp_replace(location, ' \([^)]*\)|/[^,]*', '', 'g'), ', ') as countries,
        year::bigint as year,
        'battle' as description,
        false as is_total,
        nullif(try_cast(bdeadbes as double), -999) as deaths,
        nullif(try_cast(bdeadlow as double), -999) as lower,
        nullif(try_cast(bdeadhig as double), -999) as upper,
        file,
        file_row
    from {{ ref('raw_prio_deaths') }}
),

noaa as (
    select
        'NOAA' as source,
        entity as place,
        null as territory,
        [entity] as countries,
        year::bigint as year,
        cause as description,
        false as is_total,
        try_cast(deaths as double) as deaths,
        null as lower,
        null as upper,
        file,
        file_row
    from {{ ref('raw_noaa_deaths') }}
)

select * from ucdp
union all
select * from prio
union all
select * from noaa
