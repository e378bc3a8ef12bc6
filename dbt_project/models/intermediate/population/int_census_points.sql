{{ config(materialized='table') }}

with who as (
    select
        who.* replace (coalesce(former.location_code, who.location_code) as location_code),
        former.place as part
    from {{ ref('stg_who_population') }} as who
    left join {{ ref('former_territories') }} as former
        on
            who.place = former.place
            and floor(who.time) between former.year_start and former.year_end
),

points as (
    select
        * exclude (place, is_reworked),
        'group' as age_kind,
        floor(time)::bigint as collected_year
    from {{ ref('stg_un_censuses') }}
    union all by name
    select
        who.* exclude (place, is_whole_country),
        'de_jure' as concept,
        true as is_adjusted,
        'Official population reported to WHO' as source,
        coalesce(official.source_type, 'report') as source_type,
        floor(who.time)::bigint as collected_year,
        case
            when not who.is_whole_country then 'covers only part of the country'
            when official.source_type is null
                then 'an official estimate, not a count: at most a denominator of registered deaths'
        end as unusable
    from who
    left join {{ ref('official_counts') }} as official
        on
            who.location_code = official.location_code
            and floor(who.time) between official.year_start and coalesce(official.year_end, 9999)
    union all by name
    select
        * exclude (place),
        'group' as age_kind,
        true as is_adjusted,
        'World Population Prospects 2024' as source,
        'borrowed' as source_type,
        floor(time)::bigint as collected_year
    from {{ ref('stg_wpp_population') }}
    union all by name
    select
        * exclude (date) replace (
            case when source_type = 'register' then 'register' else 'census' end as source_type
        ),
        'user' as origin
    from {{ ref('stg_user_census') }}
),

screened as (
    select
        points.* exclude (unusable) replace (coalesce(points.is_adjusted, false) as is_adjusted),
        case
            when locations.location_code is null then 'not a location that is estimated'
            when points.unusable is not null then points.unusable
            when not {{ collected_in_time('points.collected_year') }}
                then 'collected in or after the year of --data-before'
            when points.time > {{ setting('last_year') }} + 1.5
                then 'more than a year after the last mid-year estimated'
        end as rejection,
        {{ outlier_reason('points.location_code', "'population'", 'points.source', 'points.time') }}
            as outlier_reason
    from points
    left join {{ ref('int_locations') }} as locations
        on points.location_code = locations.location_code and locations.is_estimated
)

select
    -- Of two rows for one cell the lower number is kept. The order of a user's sources is by name.
    row_number() over (
        order by file, if(origin = 'user', source, null), file_row, sex, age_kind, age_start
    ) as point_id,
    -- A series is one version of one count; a former territory's rows are a part of it.
    dense_rank() over (
        order by location_code, time, origin, source_type, concept, is_adjusted
    ) as series_id,
    *
from screened
