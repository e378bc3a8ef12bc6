{{ config(materialized='table') }}

with by_sex as (
    select
        series_id,
        location_code,
        year,
        source,
        source_type,
        origin,
        sex,
        bool_or(is_provisional) as is_provisional,
        max(collected_year) as collected_year,
        coalesce({{ ordered_sum('deaths') }} filter (age_kind = 'group'), 0) as aged_deaths,
        coalesce({{ ordered_sum('deaths') }} filter (age_kind != 'total'), 0) as listed_deaths,
        {{ ordered_sum('deaths') }} filter (age_kind = 'total') as stated_deaths,
        count(distinct age_start) filter (age_start between 15 and 59 and age_start % 5 = 0)
            as adult_groups,
        count(age_start) as groups,
        max(age_start) as last_age,
        -- The closed groups fill the ages from 0 to the open one, once for each part of a place.
        coalesce(
            abs(sum(age_end - age_start) - sum(age_start) filter (age_end is null)) < 1e-9, false
        ) as covers_all_ages
    from {{ ref('int_death_reports') }}
    where is_distinct and sex in ('female', 'male')
    group by all
),

checked as (
    select
        by_sex.*,
        coalesce(by_sex.listed_deaths >= 0.98 * by_sex.stated_deaths, false) as adds_to_total,
        case
            when by_sex.covers_all_ages then greatest(by_sex.listed_deaths, by_sex.stated_deaths)
            else by_sex.listed_deaths
        end as deaths,
        case
            when by_sex.groups = 0 then 'The deaths are not given by age'
            when by_sex.aged_deaths < deaths / 2 then 'Most of the deaths are of unknown age'
            when by_sex.origin = 'user' then null
            when not (by_sex.covers_all_ages or adds_to_total) then 'Some ages are missing'
            when by_sex.adult_groups < 2 and by_sex.last_age < 60
                then 'Adult ages are not told apart'
        end as flaw,
        {{ outlier_reason('by_sex.location_code', "'deaths'", 'by_sex.source', 'by_sex.year') }}
            as outlier,
        exists(
            select 1
            from {{ ref('int_references') }} as preferred
            where
                preferred.location_code = by_sex.location_code
                and preferred.measure = 'deaths'
                and preferred.source = by_sex.source
        ) as is_reference
    from by_sex
),

whole_series as (
    select
        *,
        count(*) over one_series as sexes,
        round(sum(deaths) over one_series, 3) as series_deaths,
        min(adult_groups) over one_series as series_adult_groups,
        least(min(last_age) over one_series, 95) as series_last_age
    from checked
    where flaw is null and outlier is null
    window one_series as (partition by series_id)
),

-- Editions of one register differ by what they leave out (late, uncertified or a part of the
-- year), so the fullest is taken; among those as full, the final and most detailed.
fullness as (
    select
        *,
        series_deaths >= 0.98 * max(series_deaths) over (
            partition by location_code, year, source_type, origin
        ) as is_fullest
    from whole_series
    where sexes = 2 or origin = 'user'
),

chosen as (
    select series_id, sex
    from fullness
    qualify row_number() over (
        partition by location_code, year, source_type, sex
        order by
            is_reference desc, origin = 'user' desc, source = 'HMD' desc, is_fullest desc,
            series_adult_groups desc, is_provisional asc, series_last_age desc,
            series_deaths desc, source asc, series_id asc
    ) = 1
)

select
    checked.series_id,
    checked.location_code,
    checked.year,
    checked.source,
    checked.source_type,
    checked.origin,
    checked.sex,
    checked.collected_year,
    checked.deaths,
    checked.aged_deaths,
    checked.adds_to_total,
    case
        when chosen.series_id is not null then 'used'
        when checked.outlier is not null then 'outlier'
        when fullness.series_id is null then 'rejected'
        else 'duplicate'
    end as status,
    case status
        when 'outlier' then checked.outlier
        when 'rejected' then coalesce(checked.flaw, 'The other sex is missing or unusable')
        when 'duplicate' then 'Another series of the same deaths is preferred'
    end as reason
from checked
left join fullness using (series_id, sex)
left join chosen using (series_id, sex)
