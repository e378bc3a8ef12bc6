{{ config(materialized='table') }}

{# In order of precedence, should several hold the same registration year or survey. The user's
   tables come first, then the user's own downloads (precedence up to 0), then the public files. #}
{% set publishers = [
    'stg_hfd_rates', 'stg_eurostat_fertility', 'stg_yearbook_births', 'stg_wfd_rates',
    'stg_wfd_tfr', 'stg_undata_births', 'stg_who_births', 'stg_sdg_adolescent_births'
] %}

with published as (
    {% for publisher in publishers %}
        select *, {{ loop.index }} - if(origin = 'user', {{ loop.length }}, 0) as precedence
        from {{ ref(publisher) }}
        {% if not loop.last %}union all by name{% endif %}
    {% endfor %}
),

areas as (
    select distinct area_code, area_name from {{ ref('int_birth_areas') }}
),

places as (
    select spelled.place, coalesce(aliases.location_code, areas.area_code) as location_code
    from (select distinct place from published) as spelled
    left join {{ ref('int_location_aliases') }} as aliases
        on aliases.alias = {{ location_key('spelled.place') }}
    left join areas on spelled.place = areas.area_name
),

user_rates as (
    select * from {{ ref('stg_user_rates') }}
    union all by name
    select * from {{ ref('int_survey_rates') }}
),

brought as (
    select
        location_code,
        year + 0.5::double as time,
        'births' as measure,
        sex,
        age_start,
        age_end,
        age_kind,
        births as value,
        source,
        source_type,
        collected_year,
        file,
        file_row
    from {{ ref('stg_user_births') }}
    union all by name
    select * replace ('both' as sex) from user_rates
    where measure in ('asfr', 'tfr', 'srb')
    union all by name
    select
        * exclude (women, children_born, children_dead),
        'children_ever_born' as measure,
        children_born / nullif(women, 0) as value,
        case when women = 0 then 'No women were interviewed.' end as problem
    from {{ ref('stg_user_summary_histories') }}
),

points as (
    select * from published inner join places using (place)
    union all by name
    select *, -{{ publishers | length }} as precedence from brought
),

tidy as (
    select
        location_code,
        floor(time)::bigint as year,
        time,
        measure,
        coalesce(sex, 'both') as sex,
        case when coalesce(age_kind, 'group') = 'group' then age_start end as age_start,
        case when coalesce(age_kind, 'group') = 'group' then age_end end as age_end,
        coalesce(is_unknown_age, age_kind = 'unknown', false) as is_unknown_age,
        value,
        standard_error,
        coalesce(births, case when measure = 'births' then value end) as births,
        source,
        source_type,
        coalesce(is_indirect, false) as is_indirect,
        is_declared_complete,
        collected_year,
        precedence,
        coalesce(edition, '') as edition,
        case
            when location_code is null then place || ' is not a place of this warehouse.'
            else problem
        end as problem,
        file,
        file_row
    from points
),

judged as (
    select
        tidy.* exclude (problem),
        case
            when tidy.problem is not null then tidy.problem
            when
                not coalesce(locations.is_estimated, false)
                and (areas.area_code is null or tidy.measure != 'births')
                then 'The place is not estimated in this build.'
            when not {{ collected_in_time('tidy.collected_year') }}
                then 'Collected too late for --data-before.'
            when
                tidy.year < {{ setting('first_year') }}
                or (tidy.year > {{ setting('last_year') }} and tidy.measure != 'children_ever_born')
                then 'Outside the years estimated.'
            when
                tidy.age_end <= 10
                or (tidy.age_start >= 55 and tidy.measure = 'children_ever_born')
                then 'Outside the ages of childbearing.'
        end as rejection,
        coalesce(
            {{ outlier_reason('tidy.location_code', 'tidy.measure', 'tidy.source', 'tidy.year') }},
            case when tidy.measure = 'asfr' and tidy.value > 0.5 then 'A rate above 0.5.' end
        ) as objection
    from tidy
    left join {{ ref('int_locations') }} as locations using (location_code)
    left join areas on tidy.location_code = areas.area_code
)

select
    * exclude (rejection, objection),
    case
        when rejection is not null then 'rejected'
        when objection is not null then 'outlier'
    end as status,
    coalesce(rejection, objection) as reason,
    dense_rank() over (order by location_code, time, precedence, source, source_type, edition)
        as report_id
from judged
