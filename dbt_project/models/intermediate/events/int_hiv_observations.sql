{{ config(materialized='table') }}

-- Publishers show any prevalence under 0.1% as one value; it stands for the middle of that range.
{% set censored_prevalence = 0.0005 %}

with landed as (
    select *, 'report' as source_type, year as collected_year, true as is_for_adults
    from {{ ref('stg_hiv_series') }}
    union all by name
    select
        location_code,
        year,
        covariate as measure,
        source,
        source_type,
        collected_year,
        0 as precedence,
        value,
        false as is_censored,
        coalesce(sex, 'both') = 'both'
        and coalesce(age_start, 0) in (0, 15)
        and coalesce(age_end, 50) >= 50 as is_for_adults,
        file,
        file_row
    from {{ ref('stg_user_covariates') }}
    where covariate in ('hiv_prevalence', 'art_coverage')
),

screened as (
    select
        landed.*,
        if(landed.is_censored, {{ censored_prevalence }}, landed.value) as level,
        exists(
            select 1 from {{ ref('int_references') }} as chosen
            where
                chosen.location_code = landed.location_code
                and chosen.measure = landed.measure
                and chosen.source = landed.source
        ) as is_reference,
        coalesce(
            {{ out_of_scope_reason('landed') }},
            case
                when landed.value is null then 'no value'
                when landed.value not between 0 and 1 then 'not a proportion'
                when
                    landed.value = 0
                    and landed.measure = 'hiv_prevalence'
                    and landed.precedence > 0
                    then 'zero stands for the years before the series begins'
                when not landed.is_for_adults then 'not for adults of both sexes'
            end
        ) as rejection,
        {{ outlier_reason(
            'landed.location_code', 'landed.measure', 'landed.source', 'landed.year'
        ) }} as exclusion
    from landed
),

ranked as (
    select
        *,
        dense_rank() over (
            partition by location_code, measure order by is_reference desc, precedence asc
        ) as series_rank
    from screened
    where rejection is null and exclusion is null
),

chosen as (
    select *
    from ranked
    qualify row_number() over (
        partition by location_code, measure, year
        order by series_rank, file, source, source_type, file_row
    ) = 1
),

overlaps_with_best as (
    select
        other.location_code,
        other.measure,
        other.series_rank,
        other.year,
        best.level / other.level as factor
    from ranked as other
    inner join chosen as best using (location_code, measure, year)
    where
        measure = 'hiv_prevalence'
        and best.series_rank = 1
        and other.series_rank > 1
        and other.level > 0
),

-- A lesser series fills the years that the best lacks, scaled to meet it where they overlap.
spliced as (
    select
        chosen.file,
        chosen.file_row,
        chosen.year,
        chosen.measure,
        chosen.level * coalesce(shared.factor, 1) as adjusted_value
    from chosen
    left join overlaps_with_best as shared using (location_code, measure, series_rank)
    qualify row_number() over (
        partition by location_code, measure, chosen.year
        order by abs(shared.year - chosen.year), shared.year, shared.factor
    ) = 1
),

compared as (
    select
        screened.*,
        spliced.adjusted_value,
        if(spliced.adjusted_value is null, 'a preferred series covers this year', null)
            as repetition
    from screened
    left join spliced using (file, file_row, year, measure)
)

select
    location_code,
    year,
    measure,
    source,
    source_type,
    value,
    adjusted_value,
    {{ screened_status() }},
    file,
    file_row
from compared
