with counts as (
    select * from {{ ref('int_census_series') }}
    where is_chosen
),

findings as (
    select
        location_code,
        'warning' as level,
        'There is no census. The population is borrowed from ' || source || '.' as message
    from counts
    where source_type = 'borrowed'
    union
    select
        location_code,
        'info' as level,
        source || ' is on file only as the UN has reworked it, and is used as an adjusted count.'
            as message
    from {{ ref('stg_un_censuses') }}
    semi join counts using (location_code, source)
    where is_reworked
    union
    select
        points.location_code,
        'warning' as level,
        'The count of ' || floor(points.time)::bigint || ' in ' || points.file
        || ' is not used: its rows do not cover every age for both sexes.' as message
    from {{ ref('int_census_cells') }} as cells
    inner join {{ ref('int_census_points') }} as points using (point_id)
    where cells.role = 'incomplete'
    union
    select
        location_code,
        'info' as level,
        count(*) || ' age groups with nobody counted are set to 0.01 people.' as message
    from {{ ref('int_population_counts') }}
    where reported < 0.01
    group by location_code
)

select 'population' as stage, location_code, level, message from findings
{% for fit in [
    'fit_population_interpolated', 'fit_undercount', 'fit_population_first', 'fit_population'
] %}
    union all
    select stage, location_code, level, message from {{ ref(fit) }}
    where part = 'notes'
{% endfor %}
