{{ config(materialized='table') }}

with points as (
    select * from {{ ref('int_fertility_points') }}
    where feeds_srb
),

counted as (
    select
        location_code,
        time,
        source,
        source_type,
        {{ ordered_sum('value') }} filter (sex = 'male') as boys,
        {{ ordered_sum('value') }} filter (sex = 'female') as girls,
        1.0::double as survival_ratio,
        'From births by sex.' as derivation,
        min(file) as file,
        arg_min(file_row, (file, file_row)) as file_row
    from points
    where measure = 'births'
    group by report_id, location_code, time, source, source_type
),

children as (
    select
        location_code,
        census_id,
        time,
        min(age_start) as age_start,
        max(age_end) as age_end,
        {{ ordered_sum('population') }} filter (sex = 'male') as boys,
        {{ ordered_sum('population') }} filter (sex = 'female') as girls
    from {{ ref('int_censuses') }}
    where age_end <= 5
    group by location_code, census_id, time, age_end <= 1
),

risks as (
    select
        location_code,
        year,
        max(mean) filter (sex = 'male') as of_boys,
        max(mean) filter (sex = 'female') as of_girls
    from {{ ref('int_child_mortality_first') }}
    group by location_code, year
),

-- A census counts survivors. By then, roughly this share of the deaths under 5 has occurred.
enumerated as (
    select
        children.location_code,
        children.time - (children.age_start + children.age_end) / 2 as time,
        children.census_id as source,
        'census' as source_type,
        children.boys,
        children.girls,
        case when children.age_end <= 1 then 0.45 when children.age_start = 0 then 0.8 else 0.9 end
            as share_dead,
        coalesce((1 - share_dead * risks.of_boys) / (1 - share_dead * risks.of_girls), 1)
            as survival_ratio,
        'From children aged ' || {{ age_label('children.age_start', 'children.age_end') }}
        || ' in the census, adjusted for survival.' as derivation
    from children
    left join risks
        on children.location_code = risks.location_code and floor(children.time) = risks.year
),

from_counts as (
    select * from counted
    union all by name
    select * exclude (share_dead) from enumerated
),

ratios as (
    select
        * exclude (boys, girls, survival_ratio),
        boys / girls as value,
        boys / girls / survival_ratio as adjusted_value,
        1 / boys + 1 / girls as variance
    from from_counts
    where boys > 0 and girls > 0
    union all by name
    select
        location_code,
        time,
        source,
        source_type,
        value,
        value as adjusted_value,
        power(standard_error / nullif(value, 0), 2) as variance,
        file,
        file_row
    from points
    where measure = 'srb'
),

judged as (
    select
        ratios.*,
        floor(ratios.time)::bigint as year,
        case
            when not coalesce(locations.is_estimated, false)
                then 'The place is not estimated in this build.'
            when
                floor(ratios.time) < {{ setting('first_year') }}
                or floor(ratios.time) > {{ setting('last_year') }}
                then 'Outside the years estimated.'
        end as rejection,
        coalesce(
            {{ outlier_reason('ratios.location_code', "'srb'", 'ratios.source', 'ratios.time') }},
            case
                when
                    greatest(ln(1.01 / ratios.adjusted_value), ln(ratios.adjusted_value / 1.25))
                    > 2 * sqrt(coalesce(ratios.variance, 0)) or ratios.value = 0
                    then 'Outside 1.01 to 1.25 boys per girl by more than sampling allows.'
            end
        ) as objection
    from ratios
    left join {{ ref('int_locations') }} as locations using (location_code)
)

select
    * exclude (derivation, rejection, objection),
    case
        when rejection is not null then 'rejected'
        when objection is not null then 'outlier'
        else 'used'
    end as status,
    coalesce(rejection, objection, derivation) as reason
from judged
