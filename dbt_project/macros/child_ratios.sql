{# Ratios of two probabilities of one source and time: male over female 5q0, and the share of
   each age group's deaths that falls in its first part. #}
{% macro child_ratios(observations) -%}
with reported as (
    -- A 5q0 of both sexes that repeats another still divides its own source's 1q0.
    select * from {{ observations }}
    where status = 'used' or (status = 'duplicate' and measure = '5q0' and sex = 'both')
),

-- Surveys often give a period's 1q0 or 5q0 only by sex.
pooled as (
    select
        location_code, time, span, source, source_type, file, measure, age_end,
        'both' as sex,
        avg(value) as value,
        sum(sample_size) as sample_size,
        max(shock_hazard) as shock_hazard
    from reported
    group by all
    having list_sort(list(reported.sex)) = ['female', 'male']
),

points as (
    select * from reported
    union all by name
    select * from pooled
),

by_age as (
    select
        location_code,
        time,
        span,
        source,
        source_type,
        sex,
        file,
        max(value) filter (age_end < 0.05) as first_week,
        max(value) filter (measure = 'neonatal_q') as first_month,
        max(value) filter (age_end = 0.5) as six_months,
        max(value) filter (age_end = 1) as one_year,
        max(value) filter (age_end = 2) as two_years,
        max(value) filter (age_end = 5) as five_years,
        -- A survey with no stated error counts as 2,000 births.
        coalesce(arg_max(sample_size, (age_end, sample_size)), 2000) as births
    from points
    where shock_hazard < 0.05 * value
    group by all
),

splits as (
    select
        *,
        unnest([
            { 'ratio': 'infant', 'part': one_year, 'whole': five_years },
            { 'ratio': 'neonatal', 'part': first_month, 'whole': one_year },
            { 'ratio': 'early_neonatal', 'part': first_week, 'whole': first_month },
            {
                'ratio': 'early_post_neonatal',
                'part': six_months - first_month, 'whole': one_year - first_month
            },
            { 'ratio': 'second_year', 'part': two_years - one_year, 'whole': five_years - one_year }
        ], recursive := true)
    from by_age
)

select
    location_code, time, source, source_type, sex, ratio,
    part * births as first_deaths,
    (whole - part) * births as other_deaths
from splits
where whole > 0 and part between 0 and whole
union all
select
    male.location_code, male.time, male.source, male.source_type, 'both' as sex, 'male' as ratio,
    male.five_years * (male.births + female.births) / 2 as first_deaths,
    female.five_years * (male.births + female.births) / 2 as other_deaths
from by_age as male
inner join by_age as female using (location_code, time, span, source, source_type, file)
where male.sex = 'male' and female.sex = 'female' and male.five_years + female.five_years > 0
{%- endmacro %}
