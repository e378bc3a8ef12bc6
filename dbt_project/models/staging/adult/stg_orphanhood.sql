select
    places.location_code,
    shares.data_catalog_name as source,
    shares.loc_area_type_name = 'Whole area' as is_national,
    shares.data_source_year::double as edition_year,
    shares.time_mid::double as time,
    case when shares.indicator_name like '%mother%' then 'female' else 'male' end as parent_sex,
    case shares.sex_name when 'Both sexes' then 'both' else lower(shares.sex_name) end as sex,
    case when shares.age_label not in ('Total', 'Unknown') then shares.age_start::double end
        as age_start,
    case when shares.age_span::double > 0 then shares.age_end::double end as age_end,
    try_cast(shares.data_value as double) as share_alive,
    shares.file,
    shares.file_row
from {{ ref('raw_un_orphanhood') }} as shares
left join {{ ref('int_location_aliases') }} as places
    on places.alias = {{ location_key('shares.loc_id') }}
