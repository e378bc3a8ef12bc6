{{ config(materialized='table') }}

with registered_by_sex as (
    select
        location_code,
        year,
        min(source) as source,
        {{ ordered_sum('deaths') }} as deaths,
        max(collected_year) as collected_year
    from {{ ref('int_registered_deaths') }}
    where source_type = 'registration'
    group by location_code, year, sex
    -- Groups that start at birth, leave no gap and end open cover every age.
    having bool_or(age_end is null) and sum(age_end - age_start) = max(age_start)
),

registered as (
    select
        location_code,
        year,
        min(source) as source,
        sum(deaths) as deaths,
        max(collected_year) as collected_year
    from registered_by_sex
    group by location_code, year
    having count(*) = 2
),

landed as (
    select *, 1 as precedence
    from {{ ref('stg_user_period_deaths') }}
    union all by name
    select
        *,
        'World Mortality Dataset' as source,
        'registration' as source_type,
        year as collected_year,
        2 as precedence
    from {{ ref('stg_world_mortality') }}
    union all by name
    select *, 'year' as period_unit, 'registration' as source_type, 3 as precedence
    from registered
),

-- Weeks are ISO weeks: the first holds 4 January, and some years have 53.
dated as (
    select
        * replace (if(period_unit = 'year', 1, period) as period),
        case period_unit
            when 'week' then date_trunc('week', make_date(year, 1, 4))::date + 7 * (period::int - 1)
            when 'month' then make_date(year, period, 1)
            when 'year' then make_date(year, 1, 1)
        end as start_date,
        case period_unit
            when 'week' then start_date + 7
            when 'month' then last_day(start_date) + 1
            when 'year' then make_date(year + 1, 1, 1)
        end as end_date
    from landed
),

screened as (
    select
        dated.*,
        coalesce(
            {{ out_of_scope_reason('dated', 'year(dated.start_date)') }},
            case
                when dated.deaths is null or dated.deaths < 0 then 'no value'
                when dated.start_date is null then 'not a week, month or year'
                when dated.period_unit = 'week' and isoyear(dated.start_date) != dated.year
                    then 'the year has no such ISO week'
            end
        ) as rejection,
        {{ outlier_reason('dated.location_code', "'period_deaths'", 'dated.source', 'dated.year') }}
            as exclusion,
        coalesce(if(dated.is_masked, 'masked by the user', null), masks.reason) as mask
    from dated
    left join {{ ref('period_masks') }} as masks using (location_code, year, period_unit, period)
),

compared as (
    select
        *,
        if(row_number() over same_period > 1, 'another source gives this period', null)
            as repetition
    from screened
    window same_period as (
        partition by location_code, period_unit, year, period, coalesce(rejection, exclusion)
        order by precedence, file, source, source_type, file_row
    )
)

select
    location_code,
    period_unit,
    year,
    period,
    start_date,
    end_date,
    deaths,
    mask,
    source,
    source_type,
    {{ screened_status() }},
    file,
    file_row
from compared
