{{ config(materialized='table') }}

with hmd as (
    select * from {{ ref('stg_hmd_life_tables') }}
),

populations as (
    select
        hmd.population_code,
        hmd.year,
        locations.location_code,
        count(hmd.qx) + count(hmd.ax) as known_values
    from hmd
    left join {{ ref('int_location_aliases') }} as aliases
        on aliases.alias = {{ location_key('hmd.population_code') }}
    left join {{ ref('int_locations') }} as locations
        on aliases.location_code = locations.location_code and locations.is_estimated
    group by all
),

users_registers as (
    select distinct location_code, year
    from {{ ref('int_registered_deaths') }}
    where origin = 'user' and source_type = 'registration'
),

judged as (
    select
        tables.population_code,
        tables.year,
        tables.location_code,
        case
            when tables.location_code is null then 'not a location of this build'
            when tables.known_values < 2 * 2 * 24 then 'the table has missing values'
            when not {{ collected_in_time('tables.year') }} then 'collected too late'
            when tables.year > {{ setting('last_year') }} then 'after the last year'
            when list_contains({{ setting('pandemic_years') }}, tables.year) then 'a pandemic year'
        end as rejection,
        {{ outlier_reason(
            'tables.location_code', "'life_table'", "'Human Mortality Database'", 'tables.year'
        ) }} as outlier,
        case
            when users_registers.year is not null then 'the user''s registration takes its place'
        end as duplication
    from populations as tables
    left join users_registers using (location_code, year)
)

select
    hmd.*,
    judged.location_code,
    case
        when judged.rejection is not null then 'rejected'
        when judged.outlier is not null then 'outlier'
        when judged.duplication is not null then 'duplicate'
        else 'used'
    end as status,
    coalesce(judged.rejection, judged.outlier, judged.duplication) as reason
from hmd
inner join judged using (population_code, year)
