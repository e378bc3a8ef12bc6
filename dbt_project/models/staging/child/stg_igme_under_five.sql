with renamed as (
    select
        *,
        case data_collection_method
            when 'Vital Registration' then 'VR'
            when 'Full Birth Histories' then 'FBH'
            when 'Summary Birth Histories' then 'SBH'
            when 'Household Deaths' then 'HD'
        end as method,
        nullif(series_year, '0') as series_years
    from {{ ref('raw_igme_under_five') }}
)

select
    aliases.location_code,
    try_cast(replace(renamed.reference_date, ',', '.') as double) as time,
    try_cast(replace(renamed.interval, ',', '.') as double) as span,
    '5q0' as measure,
    'both' as sex,
    try_cast(replace(renamed.estimates, ',', '.') as double) / 1000 as value,
    try_cast(replace(renamed.standard_error_of_estimates, ',', '.') as double)
    / 1000 as standard_error,
    concat_ws(' ', renamed.series_name, renamed.series_years)
    || case when renamed.method = 'SBH' then ' (indirect)' else '' end as source,
    {{ igme_source_type('renamed.method', 'renamed.series_category') }} as source_type,
    renamed.series_category = 'DHS' as is_dhs,
    renamed.data_catalog_id as survey_id,
    try_cast(regexp_extract(renamed.series_years, '(\d{4})(\.\d)?$', 1) as bigint) as series_year,
    renamed.inclusion = '1' as is_included,
    renamed.origin,
    renamed.file,
    renamed.file_row
from renamed
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('renamed.country_iso') }}
