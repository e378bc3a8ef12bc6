select
    geo_area as place,
    year::bigint + 0.5::double as time,
    'asfr' as measure,
    15::double as age_start,
    20::double as age_end,
    sp_dyn_adkl::double / 1000 as value,
    'UN SDG database' as source,
    'report' as source_type,
    -- The source is not named. If it is a survey, it was held up to two years later.
    year::bigint + 2 as collected_year,
    case when nature not in ('c', 'ca') then 'Another''s estimate, not an observation.' end
        as problem,
    origin,
    file,
    file_row
from {{ ref('raw_sdg_adolescent_births') }}
where age = '15_19' and try_cast(sp_dyn_adkl as double) is not null
