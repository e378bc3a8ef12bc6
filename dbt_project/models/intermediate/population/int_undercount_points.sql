with points as (
    select
        * exclude (is_survey),
        year as collected_year,
        case when is_survey then 'Post-enumeration survey' else 'Demographic analysis' end
            as source,
        case when is_survey then 'survey' else 'report' end as source_type,
        case when not is_survey then 'an estimate by analysts, not a survey' end as unusable
    from {{ ref('stg_census_errors') }}
    union all by name
    select *, 'both' as sex, 'user' as origin
    from {{ ref('stg_user_enumeration') }}
),

screened as (
    select
        points.* exclude (unusable),
        case
            when locations.location_code is null then 'not a location that is estimated'
            when points.unusable is not null then points.unusable
            when not {{ collected_in_time('points.collected_year') }}
                then 'collected in or after the year of --data-before'
            when points.year > {{ setting('last_year') }} + 1 then 'outside the years estimated'
        end as rejection,
        {{ outlier_reason('points.location_code', "'undercount'", 'points.source', 'points.year') }}
            as outlier_reason
    from points
    left join {{ ref('int_locations') }} as locations
        on points.location_code = locations.location_code and locations.is_estimated
)

select
    * exclude (rejection, outlier_reason),
    case
        when rejection is not null then 'rejected'
        when outlier_reason is not null then 'outlier'
        when sex != 'both' then 'duplicate'
        when
            row_number() over (
                partition by location_code, year, sex, rejection, outlier_reason
                order by origin = 'user' desc, file asc, source asc, source_type asc, file_row asc
            ) > 1
            then 'duplicate'
        else 'used'
    end as status,
    case status
        when 'duplicate' then 'one result for both sexes is used for each census'
        else coalesce(rejection, outlier_reason)
    end as reason
from screened
