select
    counts.* exclude (status, reason),
    fit.expected_deaths,
    fit.expected_lower,
    fit.expected_upper,
    fit.completeness,
    case
        when counts.status != 'used' then counts.status
        when fit.location_code is null or fit.reason is not null then 'rejected'
        when counts.mask is not null then 'outlier'
        when fit.expected_deaths is not null and not fit.is_chosen then 'duplicate'
        else 'used'
    end as status,
    case
        when counts.status != 'used' then counts.reason
        when fit.location_code is null then 'no pandemic year or no population is estimated'
        when fit.reason is not null then fit.reason
        when counts.mask is not null then counts.mask
        when fit.expected_deaths is not null and not fit.is_chosen
            then 'a finer or fuller series gives this year''s excess'
    end as reason
from {{ ref('int_period_deaths') }} as counts
left join {{ ref('fit_excess') }} as fit
    on
        fit.part = 'periods'
        and counts.status = 'used'
        and counts.location_code = fit.location_code
        and counts.period_unit = fit.period_unit
        and counts.year = fit.year
        and counts.period = fit.period
