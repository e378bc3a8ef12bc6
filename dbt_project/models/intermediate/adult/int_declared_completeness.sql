{{ config(materialized='table') }}

with registered as (
    select
        location_code,
        year,
        {{ ordered_sum('deaths') }} as deaths,
        {{ ordered_sum('deaths') }} filter (age_end <= 5)
        / nullif({{ ordered_sum('deaths') }}, 0) as child_share
    from {{ ref('int_registered_deaths') }}
    where source_type = 'registration'
    group by all
),

declared as (
    select
        location_code,
        year,
        completeness,
        null::double as expected_deaths,
        0.0 as disagreement,
        source,
        'user' as origin,
        collected_year,
        file,
        file_row
    from {{ ref('stg_user_completeness') }}
    where measure = 'deaths'
    union all
    select
        location_code,
        year,
        completeness,
        expected_deaths,
        disagreement,
        'Karlinsky 2024' as source,
        'public' as origin,
        year as collected_year,
        file,
        file_row
    from {{ ref('stg_declared_completeness') }}
),

-- The public file counts its own edition of each register. Where the series chosen here has
-- another total, it is that total which is set against the deaths expected.
screened as (
    select
        declared.*,
        least(
            coalesce(registered.deaths / declared.expected_deaths, declared.completeness), 1
        ) as series_completeness,
        registered.deaths,
        registered.child_share,
        case
            when not coalesce(locations.is_estimated, false)
                then 'The place is not one of the estimated locations'
            when
                declared.year
                not between {{ setting('first_year') }} and {{ setting('last_year') }}
                then 'The year is outside those estimated'
            when not {{ collected_in_time('declared.collected_year') }}
                then 'Collected in or after the year of --data-before'
            when not coalesce(series_completeness > 0, false) then 'No deaths are registered'
        end as rejection,
        {{ outlier_reason(
            'declared.location_code', "'death_completeness'", 'declared.source', 'declared.year'
        ) }} as outlier
    from declared
    left join registered using (location_code, year)
    left join {{ ref('int_locations') }} as locations using (location_code)
)

select
    location_code,
    year,
    source,
    origin,
    completeness,
    series_completeness,
    disagreement,
    deaths,
    child_share,
    case
        when rejection is not null then 'rejected'
        when outlier is not null then 'outlier'
        when origin = 'public' and bool_or(origin = 'user') over one_place then 'duplicate'
        else 'used'
    end as status,
    case status
        when 'duplicate' then 'The user declares this location''s completeness'
        else coalesce(rejection, outlier)
    end as reason,
    file,
    file_row
from screened
window one_place as (partition by location_code, rejection, outlier)
