with steps as (
    select
        corrected.census_id,
        corrected.sex,
        corrected.age_start,
        corrected.population / {{ ordered_sum('counts.reported') }} as correction
    from {{ ref('int_population_counts') }} as counts
    asof inner join {{ ref('int_corrected_counts') }} as corrected
        on
            counts.census_id = corrected.census_id
            and counts.sex = corrected.sex
            and counts.age_start >= corrected.age_start
    group by corrected.census_id, corrected.sex, corrected.age_start, corrected.population
),

fits as (
    select * from {{ ref('fit_population') }}
    where part = 'diagnostics'
),

comparisons as (
    select * from {{ ref('fit_population') }}
    where part = 'comparisons'
),

counts as (
    select
        points.*,
        case
            when cells.role = 'known' and series.is_chosen and isfinite(steps.correction)
                then points.population * steps.correction
        end as adjusted_value,
        coalesce(
            points.rejection,
            series.rejection,
            case
                when
                    cells.role = 'incomplete'
                    then 'its count does not cover every age for both sexes'
                when
                    cells.role = 'known' and series.is_chosen and not comparisons.is_fitted
                    and series.census_id is distinct from fits.baseline_census_id
                    then
                        case
                            when steps.age_start > fits.drop_age
                                then 'left out of the fit: above the drop age of ' || fits.drop_age
                            when points.population < 1 then 'left out of the fit: nobody counted'
                            else 'left out of the fit: censuses here miss young children'
                        end
            end
        ) as not_usable,
        case
            when cells.role = 'repeat' then 'repeats another row of the same count'
            when cells.role = 'subtotal' then 'other rows of the same count hold these people'
            when not series.is_chosen then 'another count of the same year is preferred'
        end as repetition
    from {{ ref('int_census_points') }} as points
    left join {{ ref('int_census_cells') }} as cells on points.point_id = cells.point_id
    left join {{ ref('int_census_series') }} as series on cells.series_id = series.series_id
    asof left join steps
        on
            series.census_id = steps.census_id
            and cells.sex = steps.sex
            and cells.low >= steps.age_start
    left join comparisons
        on
            steps.census_id = comparisons.census_id
            and steps.sex = comparisons.sex
            and steps.age_start = comparisons.age_start
    left join fits on points.location_code = fits.location_code
),

points as (
    select
        location_code, time, 'population' as measure, sex, age_start, age_end, source, source_type,
        population as value,
        adjusted_value,
        case
            when not_usable is not null then 'rejected'
            when outlier_reason is not null then 'outlier'
            when repetition is not null then 'duplicate'
            else 'used'
        end as status,
        coalesce(not_usable, outlier_reason, repetition) as reason,
        file,
        file_row
    from counts
    union all by name
    select
        location_code, year + 0.5 as time, 'undercount' as measure, sex, source, source_type,
        undercount_percent / 100 as value, status, reason, file, file_row
    from {{ ref('int_undercount_points') }}
    union all by name
    select
        coalesce(asylum_code, origin_code) as location_code,
        year + 0.999 as time, 'refugees' as measure, 'both' as sex,
        'UNHCR' as source, 'report' as source_type, people as value, status, reason, file, file_row
    from {{ ref('int_refugee_points') }}
    union all by name
    select
        location_code, year + 0.5 as time, 'net_migration' as measure, sex, age_start, age_end,
        source, source_type, net_migration as value, status, reason, file, file_row
    from {{ ref('int_migration_points') }}
)

select floor(time)::bigint as year, * from points
