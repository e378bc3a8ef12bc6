with observations as (
    -- Status A marks UN IGME's own estimates.
    select * from {{ ref('raw_igme_sdmx') }}
    where obs_status in ('IN', 'EX')
)

select
    aliases.location_code,
    try_cast(observations.ref_date as double) as time,
    try_cast(observations.interval as double) as span,
    case observations.indicator
        when 'MRM0' then 'neonatal_q'
        when 'MRY0' then '1q0'
        when 'MRY0T4' then '5q0'
        when 'MRY5T14' then '10q5'
    end as measure,
    case observations.sex when 'F' then 'female' when 'M' then 'male' else 'both' end as sex,
    try_cast(observations.obs_value as double) / 1000 as value,
    try_cast(observations.std_err as double) / 1000 as standard_error,
    regexp_replace(
        trim(observations.series_name_name),
        '( 0)?( \((Direct|Indirect|VR|Life Table|Household Deaths)\))?$',
        ''
    ) || case when observations.series_method = 'SBH' then ' (indirect)' else '' end as source,
    {{ igme_source_type('observations.series_method', 'observations.series_category') }}
        as source_type,
    observations.series_category = 'DHS' as is_dhs,
    null::varchar as survey_id,
    try_cast(regexp_extract(observations.series_year_name, '(\d{4})(\.\d)?$', 1) as bigint)
        as series_year,
    observations.obs_status = 'IN' as is_included,
    observations.origin,
    observations.file,
    observations.file_row
from observations
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('observations.ref_area') }}
