with series as (
    select
        location_code,
        source_type,
        year,
        origin = 'public' and source = 'HMD' as is_hmd,
        origin = 'public' as is_public
    from {{ ref('int_death_series') }}
    where status = 'used'
    union all
    select
        location_code,
        'registration' as source_type,
        year,
        false as is_hmd,
        origin = 'public' as is_public
    from {{ ref('int_declared_completeness') }}
    where status = 'used'
)

select
    series.location_code,
    series.source_type,
    min(series.year) as first_year,
    max(series.year) as last_year,
    -- The Human Mortality Database admits only complete registers. In the other high-income
    -- countries, most of them tiny, the methods measure migration and chance, not omission.
    bool_or(series.is_hmd or (series.is_public and locations.model_group = 'high_income'))
        as is_known_complete,
    exists(
        select 1
        from {{ ref('int_references') }} as preferred
        where
            preferred.location_code = series.location_code
            and preferred.measure = 'death_completeness'
            and preferred.source = 'declared'
    ) as prefers_declared
from series
inner join {{ ref('int_locations') }} as locations using (location_code)
group by series.location_code, series.source_type
