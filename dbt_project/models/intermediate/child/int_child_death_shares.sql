{{ config(materialized='table') }}

with infants as (
    select
        *,
        'WHO infant deaths by age' as source,
        'both' as sex,
        unnest([  -- noqa: AL03
            {
                'ratio': 'early_neonatal', 'age_start': 0.0, 'age_end': 7 / 365,
                'first_deaths': early_neonatal_deaths,
                'other_deaths': neonatal_deaths - early_neonatal_deaths
            },
            {
                'ratio': 'neonatal', 'age_start': 0.0, 'age_end': 28 / 365,
                'first_deaths': neonatal_deaths, 'other_deaths': post_neonatal_deaths
            }
        ], recursive := true)
    from {{ ref('stg_who_infant_deaths') }}
),

toddlers as (
    select
        location_code,
        year,
        'Human Mortality Database' as source,
        'both' as sex,
        'second_year' as ratio,
        1.0 as age_start,
        2.0 as age_end,
        {{ ordered_sum('deaths') }} filter (age_start = 1) as first_deaths,
        {{ ordered_sum('deaths') }} filter (age_start > 1) as other_deaths,
        min(file) as file,
        min(file_row) as file_row
    from {{ ref('stg_hmd_deaths') }}
    where
        age_start between 1 and 4 and location_code is not null and not is_part
        and year >= {{ setting('first_year') }}
    group by location_code, year, population_code
),

stacked as (
    select * from infants
    union all by name
    select * from toddlers
),

counts as (
    select
        *,
        first_deaths + other_deaths as deaths,
        {{ outlier_reason(
            'stacked.location_code', "'death_share'", 'stacked.source', 'stacked.year'
        ) }} as override
    from stacked
),

judged as (
    select
        counts.*,
        case
            when locations.location_code is null
                then ['rejected', 'the place is not an estimated location']
            when counts.year not between {{ setting('first_year') }} and {{ setting('last_year') }}
                then ['rejected', 'outside the years estimated']
            when not {{ collected_in_time('counts.year') }}
                then ['rejected', 'collected too late for --data-before']
            when coalesce(counts.deaths, 0) = 0
                then ['rejected', 'no deaths of known age']
            when
                counts.deaths >= 15
                and counts.first_deaths / counts.deaths not between 0.1 and 0.98
                then ['rejected', 'nearly all deaths are in one age group, so ages are misrecorded']
            when counts.override is not null then ['outlier', counts.override]
            when
                row_number() over (
                    partition by counts.location_code, counts.year, counts.ratio
                    order by counts.deaths desc, counts.file_row asc
                ) > 1
                then ['duplicate', 'another row gives the same year']
            when not checks.is_included
                then ['outlier', 'excluded by UN IGME''s review of sources']
            else ['used', null]
        end as verdict
    from counts
    left join {{ ref('int_locations') }} as locations
        on counts.location_code = locations.location_code and locations.is_estimated
    left join {{ ref('int_child_registration_checks') }} as checks
        on
            counts.location_code = checks.location_code and counts.year = checks.year
            and checks.source_type = 'registration'
)

select
    location_code,
    year,
    year + 0.5::double as time,
    ratio,
    sex,
    age_start::double as age_start,
    age_end::double as age_end,
    first_deaths,
    other_deaths,
    source,
    'registration' as source_type,
    verdict[1] as status,
    verdict[2] as reason,
    file,
    file_row
from judged
