{%- set models = ['fertility', 'srb', '5q0', '45q15', 'hiv', 'excess', 'population'] -%}

with overrides as (
    select location_code, measure, source, year_start, year_end, file, file_row
    from {{ ref('stg_user_outliers') }}
    union all by name
    select location_code, measure, source, file, file_row
    from {{ ref('stg_user_references') }}
),

observed as (
    select distinct location_code, measure, source, year
    from {{ ref('observations') }}
)

select
    'inputs' as stage,
    null::varchar as location_code,
    note_level as level,
    note as message
from {{ ref('raw_user_rows') }}
where kind = 'note'
union all
select
    'inputs' as stage,
    overrides.location_code,
    'warning' as level,
    overrides.file || ', row ' || overrides.file_row || ': the override matches no data point. '
    || 'Spell its measure and source as the table observations does.' as message
from overrides
where
    not exists (
        select 1 from observed
        where
            (overrides.location_code is null or overrides.location_code = observed.location_code)
            and (overrides.measure is null or overrides.measure = observed.measure)
            and (overrides.source is null or overrides.source = observed.source)
            and (overrides.year_start is null or overrides.year_start <= observed.year)
            and (overrides.year_end is null or overrides.year_end >= observed.year)
    )
union all
select
    'inputs' as stage,
    location_code,
    'warning' as level,
    file || ', row ' || file_row || ': there is no model ' || model || ', so the override does '
    || 'nothing. The models are '
    || '{{ models | join(", ") }}.' as message
from {{ ref('stg_user_hyperparameters') }}
where
    model not in (
        '{{ models | join("', '") }}'
    )
