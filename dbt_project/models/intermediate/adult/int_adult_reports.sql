{{ config(materialized='table') }}

with rates as (
    select
        *,
        -- A history's recall error grows with the years between the deaths and the interview.
        case when source_type = 'sibling_history' then greatest(collected_year + 0.5 - time, 0) end
            as years_before
    from {{ ref('stg_user_rates') }}
    union all by name
    select
        *,
        0 as years_before
    from {{ ref('int_survey_rates') }}
),

reports as (
    select
        location_code,
        time,
        measure,
        sex,
        15.0::double as age_start,
        case measure when '35q15' then 50.0 else 60.0 end::double as age_end,
        source,
        source_type,
        'user' as origin,
        value,
        standard_error,
        years_before,
        case source_type when 'sibling_history' then 5.0 else 1.0 end::double as period_years,
        collected_year,
        case when sex not in ('female', 'male') then 'The rate is not given by sex' end as flaw,
        file,
        file_row
    from rates
    where measure in ('45q15', '35q15')
    union all by name
    select
        location_code,
        time,
        '35q15' as measure,
        sex,
        15 as age_start,
        50 as age_end,
        source,
        'sibling_history' as source_type,
        'public' as origin,
        value,
        standard_error,
        (first_year_before + last_year_before) / 2 as years_before,
        last_year_before - first_year_before as period_years,
        floor(time + years_before)::bigint as collected_year,
        file,
        file_row
    from {{ ref('stg_sibling_mortality') }}
    union all by name
    -- `sex` becomes that of the parent, and the ages stay those of the respondents.
    select
        location_code,
        time,
        'parent_alive' as measure,
        parent_sex as sex,
        age_start,
        age_end,
        source,
        'orphanhood' as source_type,
        'public' as origin,
        share_alive as value,
        floor(time)::bigint as collected_year,
        stg_orphanhood.sex as respondent_sex,
        edition_year,
        case
            when not is_national then 'The share is for part of the country'
            when coalesce(age_end - age_start, 0) != 5 then 'The ages are not a five-year group'
            when age_start < 5 then 'Children under five are too often taken for their carer''s own'
            when age_start >= 40 then 'The parents of people over 40 died mostly after age 60'
        end as flaw,
        file,
        file_row
    from {{ ref('stg_orphanhood') }}
),

screened as (
    select
        reports.*,
        case
            when not coalesce(locations.is_estimated, false)
                then 'The place is not one of the estimated locations'
            when not {{ collected_in_time('reports.collected_year') }}
                then 'Collected in or after the year of --data-before'
            when reports.flaw is not null then reports.flaw
            when not coalesce(reports.value > 0 and reports.value < 1, false)
                then 'The value is not strictly between 0 and 1'
        end as rejection
    from reports
    left join {{ ref('int_locations') }} as locations using (location_code)
),

compared as (
    select
        *,
        case
            when origin = 'public' and bool_or(origin = 'user') over one_inquiry
                then 'The user gives this survey'
            when row_number() over one_point > 1
                then 'Another row gives this value, for respondents of both sexes or more lately'
        end as repetition
    from screened
    window
        one_inquiry as (
            partition by location_code, source_type, collected_year, sex, rejection
        ),
        one_point as (
            partition by location_code, source, time, measure, sex, age_start, rejection
            order by respondent_sex asc, edition_year desc, file asc, source_type asc, file_row asc
        )
)

select
    row_number() over (
        order by
            location_code, source, source_type, measure, sex, time, age_start, respondent_sex,
            value, file, file_row
    ) as report_id,
    * exclude (origin, edition_year, flaw, rejection, repetition),
    case
        when rejection is not null then 'rejected'
        when repetition is not null then 'duplicate'
        else 'used'
    end as status,
    coalesce(rejection, repetition) as reason
from compared
