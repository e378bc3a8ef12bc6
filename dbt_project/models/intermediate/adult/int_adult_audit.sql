with series as (
    select * from {{ ref('int_death_series') }}
),

-- Rows of both sexes, or of unknown sex, share the best fate of their series.
whole_series as (
    select series_id, status, reason
    from series
    qualify row_number() over (partition by series_id order by status = 'used' desc, sex asc) = 1
),

deaths as (
    select
        reports.*,
        reports.year + 0.5 as time,
        'deaths' as measure,
        reports.deaths as value,
        coalesce(series.status, whole_series.status) as series_status,
        reports.sex = 'both' or not reports.is_distinct as is_repeated,
        case
            when reports.rejection is not null or series_status is null then 'rejected'
            when series_status = 'used' and is_repeated then 'duplicate'
            else series_status
        end as status,
        case
            when reports.rejection is not null then reports.rejection
            when series_status is null then 'The deaths are not given by sex'
            when series_status != 'used' then coalesce(series.reason, whole_series.reason)
            when is_repeated then 'Other rows of the series give these deaths in more detail'
        end as reason
    from {{ ref('int_death_reports') }} as reports
    left join series using (series_id, sex)
    left join whole_series on reports.series_id = whole_series.series_id
),

denominators as (
    select distinct official.file, official.file_row
    from {{ ref('int_official_population') }} as official
    inner join {{ ref('int_registered_deaths') }} as registered using (location_code, year, sex)
    where registered.origin = 'public' and registered.exposure is not null
),

official_populations as (
    select
        *,
        year + 0.5 as time,
        'exposure' as measure,
        'WHO Mortality Database' as source,
        'report' as source_type,
        population as value,
        case
            when location_code is null or not is_national
                then 'The place is not one of the estimated locations'
            when denominators.file_row is null
                then 'There are no registered deaths that this is the denominator of'
        end as reason,
        case when reason is null then 'used' else 'rejected' end as status
    from {{ ref('stg_who_exposure') }}
    left join denominators using (file, file_row)
),

points as (
    select
        location_code, time, sex, source, source_type, value, adjusted_value, status, reason,
        file, file_row, report_id,
        floor(time)::bigint as year,
        '45q15' as measure,
        15 as age_start,
        60 as age_end
    from {{ ref('fit_adult_mortality') }}
    where part = 'points'
),

-- A report of 45q15 that reaches the fit is among its points; any other is listed as given.
reports as (
    select
        reports.* exclude (status, reason, measure, sex),
        floor(reports.time)::bigint as year,
        case
            when reports.measure != 'parent_alive' then reports.measure
            when reports.sex = 'female' then 'mother_alive'
            else 'father_alive'
        end as measure,
        coalesce(reports.respondent_sex, reports.sex) as sex,
        coalesce(points.status, reports.status) as status,
        coalesce(points.reason, reports.reason) as reason
    from {{ ref('int_adult_reports') }} as reports
    left join points using (report_id)
    where reports.measure != '45q15' or points.report_id is null
),

estimated as (
    select distinct location_code
    from {{ ref('int_death_completeness') }}
    where method = 'declared'
),

declared as (
    select
        declared.* exclude (status, reason),
        declared.year + 0.5 as time,
        'death_completeness' as measure,
        'both' as sex,
        'report' as source_type,
        declared.completeness as value,
        declared.series_completeness as adjusted_value,
        declared.status = 'used' and estimated.location_code is null as is_superseded,
        case when is_superseded then 'duplicate' else declared.status end as status,
        case
            when is_superseded then 'Better evidence of completeness is at hand'
            else declared.reason
        end as reason
    from {{ ref('int_declared_completeness') }} as declared
    left join estimated using (location_code)
),

{% set parts = ['deaths', 'official_populations', 'points', 'reports', 'declared'] %}
everything as (
    {% for part in parts %}
        select * from {{ part }}
        {% if not loop.last %}union all by name{% endif %}
    {% endfor %}
)

select
    location_code,
    year,
    time::double as time,
    measure,
    sex,
    age_start::double as age_start,
    age_end::double as age_end,
    source,
    source_type,
    value,
    case when status = 'used' then coalesce(adjusted_value, value) end as adjusted_value,
    status,
    reason,
    file,
    file_row
from everything
