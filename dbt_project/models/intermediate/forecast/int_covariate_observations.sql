{{ config(materialized='table') }}

with landed as (
    select
        * exclude (is_projection),
        'education' as measure,
        'Wittgenstein Centre 2018' as source,
        2 as precedence,
        case when is_projection then 'a projection by the publisher' end as flaw
    from {{ ref('stg_wittgenstein_education') }}
    union all by name
    select *, 'education' as measure, 'Barro-Lee 2.2' as source, 1 as precedence
    from {{ ref('stg_barro_lee') }}
    union all by name
    select
        * exclude (method),
        'met_need' as measure,
        'UN family planning indicators' as source,
        1 as precedence,
        case when method != 'modern' then 'counts traditional methods' end as flaw
    from {{ ref('stg_family_planning') }}
    union all by name
    select *, 'gdp_per_head' as measure, 'Gapminder' as source, 1 as precedence
    from {{ ref('stg_gapminder_gdp') }}
    union all by name
    select *, 'land_area' as measure, 'World Development Indicators' as source, 1 as precedence
    from {{ ref('stg_wdi_land') }}
),

public_points as (
    select
        * exclude (flaw),
        'report' as source_type,
        year as collected_year,
        case
            when flaw is not null then flaw
            when year > {{ setting('last_year') }} then 'after the last year estimated'
            -- Lag-distributed income looks nine years back.
            when year < {{ setting('first_year') }} - 9 then 'before the first year needed'
        end as flaw
    from landed
),

points as (
    select * from public_points
    union all by name
    select * exclude (covariate), covariate as measure, 3 as precedence
    from {{ ref('stg_user_covariates') }}
    where covariate in ('education', 'gdp_per_head', 'met_need', 'land_area', 'habitable_area')
),

screened as (
    select
        points.*,
        case
            when locations.location_code is null then 'not a location that is estimated'
            when not {{ collected_in_time('greatest(points.year, points.collected_year)') }}
                then 'dated in or after the year of --data-before'
            when points.flaw is not null then points.flaw
            when points.value is null then 'nobody in the group'
            when points.value < 0 then 'below zero'
            when points.measure = 'education' and (points.age_start >= 85 or points.age_end <= 15)
                then 'outside the ages 15-84'
        end as rejection,
        {{ outlier_reason(
            'points.location_code', 'points.measure', 'points.source', 'points.year'
        ) }} as exclusion
    from points
    left join {{ ref('int_locations') }} as locations
        on points.location_code = locations.location_code and locations.is_estimated
),

ranked as (
    select
        *,
        coalesce(rejection, exclusion) is null as is_usable,
        -- A source that a better one covers from its start has no trend to lend it.
        precedence = 1 and min(year) filter (where is_usable and precedence = 2) over series
        <= min(year) filter (where is_usable and precedence = 1) over series as is_covered,
        row_number() over (
            partition by
                location_code, measure, year, sex, age_start, age_end, precedence, is_usable
            order by file desc, source desc, source_type desc, file_row desc
        ) > 1 as is_repeated
    from screened
    window series as (partition by location_code, measure)
)

select
    location_code,
    year,
    year + 0.5::double as time,
    measure,
    coalesce(sex, 'both') as sex,
    age_start,
    age_end,
    source,
    source_type,
    value,
    case
        when rejection is not null then 'rejected'
        when exclusion is not null then 'outlier'
        when is_covered or is_repeated then 'duplicate'
        else 'used'
    end as status,
    case
        when not is_usable then coalesce(rejection, exclusion)
        when is_covered then 'the Wittgenstein Centre covers these years'
        when is_repeated then 'another row gives the same point'
    end as reason,
    file,
    file_row,
    precedence::bigint as precedence
from ranked
