with totals as (
    select census_id, {{ ordered_sum('reported') }} as reported_total
    from {{ ref('int_population_counts') }}
    group by census_id
)

select
    series.location_code,
    locations.location_name,
    series.year,
    census_id,
    series.time,
    series.source,
    series.source_type,
    series.concept,
    totals.reported_total,
    quality.age_width,
    quality.whipple,
    quality.myers,
    quality.sex_ratio_score,
    quality.age_ratio_score_female,
    quality.age_ratio_score_male,
    quality.joint_score,
    quality.smoothing,
    quality.smoothing_reason,
    undercount.undercount_percent,
    undercount.undercount_sd,
    undercount.undercount_basis
from {{ ref('int_census_series') }} as series
inner join totals using (census_id)
inner join {{ ref('fit_census_smoothing') }} as quality using (census_id)
inner join {{ ref('fit_undercount') }} as undercount using (census_id)
inner join {{ ref('int_locations') }} as locations on series.location_code = locations.location_code
where series.is_chosen and quality.part = 'quality'
order by census_id
