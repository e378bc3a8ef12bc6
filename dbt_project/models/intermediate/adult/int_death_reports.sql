{{ config(materialized='table') }}

with reports as (
    select
        location_code,
        year,
        sex,
        age_kind,
        age_start,
        age_end,
        deaths,
        null::double as exposure,
        source,
        'registration' as source_type,
        'public' as origin,
        series_id as edition,
        '' as part,
        is_provisional,
        year as collected_year,
        case
            when spans_years then 'The deaths are those of several years together'
            when is_estimate then 'The deaths are an official estimate, not a count'
        end as flaw,
        file,
        file_row
    from {{ ref('stg_un_deaths') }}
    union all
    select
        location_code,
        year,
        sex,
        'group' as age_kind,
        age_start,
        age_end,
        deaths,
        null as exposure,
        'HMD' as source,
        'registration' as source_type,
        'public' as origin,
        case when is_part then 'parts' else 'national' end as edition,
        population_code as part,
        false as is_provisional,
        year as collected_year,
        null as flaw,
        file,
        file_row
    from {{ ref('stg_hmd_deaths') }}
    union all
    select
        location_code,
        year,
        sex,
        age_kind,
        age_start,
        age_end,
        deaths,
        exposure,
        source,
        source_type,
        'user' as origin,
        '' as edition,
        '' as part,
        false as is_provisional,
        collected_year,
        null as flaw,
        file,
        file_row
    from {{ ref('stg_user_deaths') }}
),

screened as (
    select
        reports.* exclude (edition, flaw),
        hash(
            reports.location_code, reports.year, reports.source_type, reports.origin,
            reports.source, reports.edition
        ) as series_id,
        case
            when not coalesce(locations.is_estimated, false)
                then 'The place is not one of the estimated locations'
            when reports.year not between {{ setting('first_year') }} and {{ setting('last_year') }}
                then 'The year is outside those estimated'
            when not {{ collected_in_time('reports.collected_year') }}
                then 'Collected in or after the year of --data-before'
            when reports.deaths is null then 'No count is given'
            else reports.flaw
        end as rejection
    from reports
    left join {{ ref('int_locations') }} as locations using (location_code)
),

oldest as (
    select series_id, sex, max(age_start) as last_age
    from screened
    where rejection is null
    group by series_id, sex
),

-- Of the groups that start at one age the narrowest is kept, and of the open groups the last.
narrowest as (
    select
        screened.*,
        row_number() over (
            partition by series_id, part, sex, age_kind, age_start
            order by age_end nulls last, file, file_row
        ) = 1
        and not coalesce(age_end is null and age_start < oldest.last_age, false) as is_narrowest
    from screened
    left join oldest using (series_id, sex)
    where rejection is null
)

select  -- noqa: AM07
    * exclude (part, is_narrowest),
    is_narrowest and coalesce(age_start >= lag(age_end) over (
        partition by series_id, part, sex, is_narrowest order by age_start
    ), true) as is_distinct
from narrowest
union all by name
select
    * exclude (part),
    false as is_distinct
from screened
where rejection is not null
