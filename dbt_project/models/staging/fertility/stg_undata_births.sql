select
    country_or_area as place,
    year::bigint + 0.5::double as time,
    'births' as measure,
    value::double as value,
    'UNdata births' as source,
    case when record_type like '%census' then 'census' else 'registration' end as source_type,
    year::bigint as collected_year,
    case when reliability = 'Final figure, complete' then true end as is_declared_complete,
    -- Of two totals for a year, the final and then the later one comes first.
    concat_ws(' ', reliability like 'Final%', source_year, record_type) as edition,
    case
        when area != 'Total' then 'Covers part of the population only.'
        when month != 'Total' then 'Covers part of a year: only yearly totals are used.'
        when reliability = 'Other estimate' and record_type not like '%census'
            then 'Another''s estimate, not an observation.'
    end as problem,
    origin,
    file,
    file_row
from {{ ref('raw_undata_births') }}
where try_cast(year as bigint) is not null and try_cast(value as double) is not null
