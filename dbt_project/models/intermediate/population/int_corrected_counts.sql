select
    counts.location_code,
    counts.census_id,
    counts.time,
    counts.source_type,
    counts.is_adjusted,
    counts.sex,
    counts.age_start,
    counts.age_end,
    counts.population as smoothed,
    counts.population / (1 - undercount.undercount_percent / 100) as population,
    undercount.undercount_sd
from {{ ref('fit_census_smoothing') }} as counts
inner join {{ ref('fit_undercount') }} as undercount on counts.census_id = undercount.census_id
where counts.part = 'counts'
