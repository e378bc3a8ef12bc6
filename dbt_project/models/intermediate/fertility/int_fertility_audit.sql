with verdicts as (
    select observation_id, status, reason, adjustment
    from {{ ref('fit_fertility') }}
    where part = 'verdicts'
),

landed as (
    select
        points.location_code,
        points.year,
        points.time,
        points.measure,
        points.sex,
        points.age_start,
        points.age_end,
        points.source,
        points.source_type,
        points.value,
        points.value * verdicts.adjustment as adjusted_value,
        coalesce(verdicts.status, points.status) as status,
        coalesce(verdicts.reason, points.reason) as reason,
        points.file,
        points.file_row
    from {{ ref('int_fertility_points') }} as points
    left join verdicts using (observation_id)
    where not (points.measure = 'srb' and points.feeds_srb)
),

derived as (
    select
        fit.location_code,
        floor(fit.time)::bigint as year,
        fit.time,
        fit.measure,
        'both' as sex,
        fit.age_start,
        fit.age_start + 5 as age_end,
        observations.source,
        observations.source_type,
        fit.value,
        fit.adjusted_value,
        if(fit.objection is null, 'used', 'outlier') as status,
        coalesce(
            fit.objection,
            if(fit.measure = 'asfr', 'Split by age from ', 'Implied by ')
            || observations.measure || ' of ' || observations.location_code || '.'
        ) as reason,
        observations.file,
        observations.file_row
    from {{ ref('fit_fertility') }} as fit
    inner join {{ ref('int_fertility_observations') }} as observations using (observation_id)
    where fit.part = 'derived'
)

select * from landed
union all by name
select * from derived
union all by name
select * exclude (variance), 'srb' as measure, 'both' as sex
from {{ ref('int_srb_observations') }}
