with fitted as (
    select point_id, adjusted_value from {{ ref('fit_child_mortality') }}
    where part = 'points'
),

probabilities as (
    select observations.*, fitted.adjusted_value
    from {{ ref('int_child_observations') }} as observations
    left join fitted using (point_id)
),

shares as (
    select
        *,
        'death_share' as measure,
        first_deaths / nullif(first_deaths + other_deaths, 0) as value
    from {{ ref('int_child_death_shares') }}
),

points as (
    select * from probabilities
    union all by name
    select * from shares
)

select
    location_code,
    year,
    time,
    measure,
    sex,
    age_start,
    age_end,
    source,
    source_type,
    value,
    case when status = 'used' then coalesce(adjusted_value, value) end as adjusted_value,
    status,
    reason,
    file,
    file_row
from points
