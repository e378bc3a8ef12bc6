{# Every probability of dying in childhood with its status, for one pass's denominators. #}
{% macro child_observations(population, shock_rates) -%}
    {%- set continuous = 'points.source_type in ' ~ continuous_sources() -%}
with registered as (
    {{ child_registered_rates(population) }}
),

points as (
    select *, false as is_derived from {{ ref('int_child_reports') }}
    union all by name
    select
        registered.*,
        -- Where UN IGME reviewed a country and lists no registration, it accepts none.
        case
            when registered.origin = 'public' and registered.location_code in (
                select location_code from {{ ref('int_child_reports') }}
                where origin = 'public'
            ) then coalesce(checks.is_included, false)
        end as is_included,
        true as is_preferred_file,
        true as is_derived,
        checks.is_reported
    from registered
    left join {{ ref('int_child_registration_checks') }} as checks
        using (location_code, source_type, year)
),

numbered as (
    select
        * replace (
            -- Naming a source as a reference brings it back, whatever UN IGME made of it.
            is_included or exists (
                select 1 from {{ ref('int_references') }} as chosen
                where
                    chosen.location_code = points.location_code
                    and chosen.source = points.source and chosen.measure = '5q0'
            ) as is_included
        ),
        measure = '5q0' and sex = 'both' as is_level,
        row_number() over (
            order by
                location_code, time, measure, age_end, sex, source, source_type, is_derived, value,
                span, standard_error, file, file_row
        ) as point_id
    from points
),

shock_hazards as (
    select location_code, year, {{ ordered_sum('rate * if(age_start = 0, 1, 4)') }} / 2 as hazard
    from {{ shock_rates }}
    where age_start < 5
    group by all
),

-- The mean hazard of wars and disasters over the years that each point covers.
shocks as (
    select
        points.point_id,
        sum(
            shock_hazards.hazard * (
                least(points.time + points.span / 2, shock_hazards.year + 1)
                - greatest(points.time - points.span / 2, shock_hazards.year)
            ) / points.span
            order by shock_hazards.year
        ) as hazard
    from numbered as points
    inner join shock_hazards
        on
            points.location_code = shock_hazards.location_code
            and abs(shock_hazards.year + 0.5 - points.time) < (points.span + 1) / 2
    group by all
),

births as (
    select location_code, year, sum(population) as births
    from {{ population }}
    where age = 0
    group by all
),

screened as (
    select
        points.*,
        coalesce(shocks.hazard, 0) as shock_hazard,
        births.births,
        {{ outlier_reason(
            'points.location_code', 'points.measure', 'points.source', 'points.time'
        ) }} as override,
        case
            when locations.location_code is null then 'the place is not an estimated location'
            when points.measure = '10q5' then 'mortality at ages 5-14 comes from the life table'
            when points.source_type = 'summary_birth_history' and points.measure != '5q0'
                then 'its age pattern is that of a model life table'
            when points.time is null or points.value is null then 'no date, value or denominator'
            when points.value < 0 or points.value >= 1 then 'not a probability'
            when points.value = 0 and not {{ continuous }} then 'a survey that found no deaths'
            when points.year not between {{ setting('first_year') }} and {{ setting('last_year') }}
                then 'outside the years estimated'
            when not {{ collected_in_time('points.collected_year') }}
                then 'collected too late for --data-before'
        end as rejection
    from numbered as points
    left join shocks using (point_id)
    left join births using (location_code, year)
    left join {{ ref('int_locations') }} as locations
        on points.location_code = locations.location_code and locations.is_estimated
),

-- What the user's own data stand in for: a year of registration, or a year's survey.
compared as (
    select
        points.*,
        case when {{ continuous }} then points.year else points.collected_year end as occasion,
        points.rejection is null and points.override is null as is_usable,
        bool_or(points.origin = 'user' and is_usable) over (
            partition by
                points.location_code, points.source_type, occasion, points.measure, points.sex
        ) as is_given_by_user,
        bool_or(points.is_included) over (
            partition by points.location_code, points.survey_id
        ) and points.survey_id is not null as is_survey_included,
        bool_or(points.is_included) over (
            partition by points.location_code, points.source
        ) as is_source_included,
        row_number() over (
            partition by
                points.location_code, points.source_type, points.measure, points.age_end,
                points.sex, is_usable, points.is_preferred_file,
                case when {{ continuous }} then points.year else points.time end,
                case when points.source_type != 'registration' then points.source end
            order by
                points.origin desc, points.is_included desc nulls last, points.is_derived asc,
                points.source like '%WHO%' desc, points.file asc,
                -- The order of a user's rows decides nothing.
                if(points.origin = 'public', points.file_row, null) asc, points.point_id asc
        ) as preference
    from screened as points
),

judged as (
    select
        points.*,
        case
            when points.rejection is not null then ['rejected', points.rejection]
            when not points.is_preferred_file
                then ['duplicate', 'another of UN IGME''s files takes precedence']
            when points.override is not null then ['outlier', points.override]
            when points.origin = 'public' and points.is_given_by_user
                then ['duplicate', 'the user''s data cover the same source']
            when points.preference > 1
                then ['duplicate', 'another file or series gives the same year']
            when points.is_level and points.origin = 'public' and points.is_reported
                then ['duplicate', 'UN IGME gives this year''s registration']
            when
                not points.is_included and points.is_level
                and checks.is_reported and checks.is_included
                then ['duplicate', 'this year is in a series that UN IGME accepts']
            when
                not {{ continuous }} and points.is_survey_included and not points.is_source_included
                then ['duplicate', 'the same survey is used in another form']
            when not points.is_included
                then ['outlier', 'excluded by UN IGME''s review of sources']
            when {{ continuous }} and list_contains({{ setting('pandemic_years') }}, points.year)
                then ['rejected', 'a pandemic year, whose excess is modelled apart']
            when points.value > 0 and points.shock_hazard > -0.25 * ln(1 - points.value)
                then ['rejected', 'over a quarter of the risk is from war or disaster']
            else ['used', null]
        end as verdict
    from compared as points
    left join {{ ref('int_child_registration_checks') }} as checks
        using (location_code, source_type, year)
)

select
    points.point_id,
    points.location_code,
    points.year,
    points.time,
    points.measure,
    points.sex,
    points.age_start,
    points.age_end,
    points.value,
    points.shock_hazard,
    -- The births of a simple random sample that would be as precise as this point.
    coalesce(
        points.sample_size,
        nullif(points.value * (1 - points.value), 0) / points.standard_error ^ 2,
        case
            when points.source_type = 'registration' or points.value = 0
                then points.births * points.span / if(points.sex = 'both', 1, 2)
        end
    ) as sample_size,
    points.births * points.span as births,
    points.span,
    points.source,
    points.source_type,
    coalesce(points.is_dhs, false) as is_dhs,
    points.is_included,
    points.origin,
    points.verdict[1] as status,
    points.verdict[2] as reason,
    points.file,
    points.file_row
from judged as points
order by points.point_id
{%- endmacro %}
