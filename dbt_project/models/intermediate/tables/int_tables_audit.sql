with library as (
    select * from {{ ref('fit_life_table_library') }}
    where part = 'tables'
),

hmd as (
    select
        tables.location_code,
        tables.year,
        'qx' as measure,
        tables.sex,
        tables.age_start,
        'Human Mortality Database, ' || tables.population_code as source,
        'life_table' as source_type,
        tables.qx as value,
        case when library.table_class = 'excluded' then 'outlier' else tables.status end as status,
        case
            when library.table_class = 'excluded' then library.reason else tables.reason
        end as reason,
        tables.file,
        tables.file_row
    from {{ ref('int_hmd_life_tables') }} as tables
    left join library
        on
            tables.location_code = library.location_code
            and tables.year = library.year
            and tables.sex = library.sex
            and library.source = 'Human Mortality Database'
            and tables.status = 'used'
)

select
    * exclude (age_start),
    year + 0.5 as time,
    age_start::double as age_start,
    {{ abridged_age_end('age_start') }} as age_end,
    null::double as adjusted_value
from hmd
