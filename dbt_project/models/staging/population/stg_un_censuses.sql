select
    aliases.location_code,
    censuses.loc_name as place,
    censuses.time_mid::double as time,
    lower(censuses.sex_name) as sex,
    censuses.age_start::double as age_start,
    case when censuses.age_span::double > 0 then censuses.age_end::double end as age_end,
    censuses.data_value::double as population,
    case
        when censuses.statistical_concept_name = 'De-facto' then 'de_facto'
        when censuses.statistical_concept_name in ('De-jure', 'Usual resident') then 'de_jure'
    end as concept,
    -- A few censuses are on file only as the UN has reworked them.
    censuses.data_source_short_name in ('WPP', 'UN estimates of population') as is_reworked,
    censuses.data_status_name = 'Final, adjusted' or is_reworked as is_adjusted,
    censuses.data_catalog_name as source,
    case
        when censuses.data_source_short_name = 'Pop.Register' then 'register' else 'census'
    end as source_type,
    censuses.origin,
    censuses.file,
    censuses.file_row
from {{ ref('raw_un_censuses') }} as censuses
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('censuses.loc_id') }}
