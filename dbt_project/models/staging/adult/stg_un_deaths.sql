select
    places.location_code,
    left(reported.time_label, 4)::bigint as year,
    case reported.sex_name
        when 'Both sexes' then 'both' else lower(reported.sex_name)
    end as sex,
    case reported.age_label
        when 'Total' then 'total' when 'Unknown' then 'unknown' else 'group'
    end as age_kind,
    case when age_kind = 'group' then reported.age_start::double end as age_start,
    -- The span is right where the end is a slip (100-104, 105-109). "2+" is a slip for age 2.
    case
        when reported.age_label = '2+' then 3
        when reported.age_span::double > 0
            then reported.age_start::double + reported.age_span::double
    end as age_end,
    reported.data_value::double as deaths,
    reported.data_source_short_name as source,
    reported.series_id,
    length(reported.time_label) > 4 as spans_years,
    reported.data_type_name != 'Direct' as is_estimate,
    reported.data_status_name = 'Provisional' as is_provisional,
    reported.file,
    reported.file_row
from {{ ref('raw_un_deaths') }} as reported
left join {{ ref('int_location_aliases') }} as places
    on places.alias = {{ location_key('reported.loc_id') }}
