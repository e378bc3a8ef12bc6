with fitted as (
    select point_id, adjusted_value from {{ ref('fit_child_mortality') }}
    where part = 'points'
),

paired as (
    select distinct location_code, source, time from {{ ref('int_child_ratios') }}
),

probabilities as (
    select
        observations.* exclude (status, reason),
        fitted.adjusted_value,
        observations.status = 'used' and fitted.point_id is null
        and paired.source is null as is_unpaired,
        if(is_unpaired, 'rejected', observations.status) as status,
        if(
            is_unpaired,
            'splits by sex and age need two probabilities of one source and period, free of shocks',
            observations.reason
        ) as reason
    from {{ ref('int_child_observations') }} as observations
    left join fitted using (point_id)
    left join paired using (location_code, source, time)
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
