{% set pair = 'location_code, source_type, first_census, second_census' %}

with pairs as (
    select {{ pair }}, coverage, completeness, reason
    from {{ ref('fit_death_completeness') }}
    where part = 'pairs'
),

answers as (
    select {{ pair }}, sex, method, completeness, migration_rate, reason
    from {{ ref('fit_death_distribution') }}
    union all by name
    select
        {{ pair }},
        'both' as sex,
        'combined' as method,
        completeness
    from pairs
),

chosen as (
    select distinct location_code, source_type
    from {{ ref('int_death_completeness') }}
    where method = 'death_distribution'
)

select
    location_code,
    locations.location_name,
    floor((first_census + second_census) / 2)::bigint as year,
    source_type,
    first_census,
    second_census,
    answers.sex,
    answers.method,
    answers.completeness,
    pairs.coverage as census_coverage,
    answers.migration_rate,
    coalesce(
        answers.reason,
        pairs.reason,
        case
            when chosen.location_code is null then 'Better evidence of completeness is at hand'
        end
    ) as reason_unused
from answers
left join pairs using ({{ pair }})
left join chosen using (location_code, source_type)
inner join {{ ref('int_locations') }} as locations using (location_code)
where locations.is_selected
order by location_code, source_type, first_census, answers.sex, answers.method
