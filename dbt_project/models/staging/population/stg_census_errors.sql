with landed as (select * from {{ ref('raw_census_errors') }}),

cells as (
    unpivot landed
    on columns('^net_enum_[bfm]_(pes|da)$')
    into name column_name value net_error
)

select
    aliases.location_code,
    cells.year::bigint as year,
    case substr(cells.column_name, 10, 1)
        when 'f' then 'female' when 'm' then 'male' else 'both'
    end as sex,
    ends_with(cells.column_name, 'pes') as is_survey,
    -cells.net_error::double as undercount_percent,
    cells.origin,
    cells.file,
    cells.file_row
from cells
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('cells.iso3') }}
