-- A year's flow is given by its finest rows: ages before a total, the sexes before both together.
with screened as (
    select
        flows.*,
        case
            when locations.location_code is null then 'not a location that is estimated'
            when not {{ collected_in_time('flows.collected_year') }}
                then 'collected in or after the year of --data-before'
            when flows.year not between {{ setting('first_year') }} and {{ setting('last_year') }}
                then 'outside the years estimated'
        end as rejection,
        {{ outlier_reason('flows.location_code', "'net_migration'", 'flows.source', 'flows.year') }}
            as outlier_reason,
        2 * (flows.age_kind != 'total')::int + (flows.sex != 'both')::int as detail
    from {{ ref('stg_user_migration') }} as flows
    left join {{ ref('int_locations') }} as locations
        on flows.location_code = locations.location_code and locations.is_estimated
),

ranked as (
    select
        *,
        detail < max(detail) over same_year as is_subtotal,
        row_number() over (
            partition by
                location_code, year, rejection, outlier_reason, sex, age_kind, age_start, age_end
            order by file, source, source_type, file_row
        ) > 1 as is_repeat
    from screened
    window same_year as (partition by location_code, year, rejection, outlier_reason)
)

select
    * exclude (rejection, outlier_reason, detail, is_subtotal, is_repeat),
    case
        when rejection is not null then 'rejected'
        when outlier_reason is not null then 'outlier'
        when is_subtotal or is_repeat then 'duplicate'
        else 'used'
    end as status,
    case status
        when 'duplicate' then 'other rows of the year give the same flow'
        else coalesce(rejection, outlier_reason)
    end as reason
from ranked
