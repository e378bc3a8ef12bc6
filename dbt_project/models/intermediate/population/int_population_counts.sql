{{ config(materialized='table') }}

with cells as (
    select cells.*, points.population
    from {{ ref('int_census_cells') }} as cells
    inner join {{ ref('int_census_points') }} as points using (point_id, series_id)
    inner join {{ ref('int_census_series') }} as series using (series_id)
    where series.is_chosen
),

known as (
    select * from cells
    where role = 'known'
),

-- The whole ages up to 95 at which the tables of every sex and part start a group.
boundaries as (
    select series_id, low as age_start
    from known
    where low = floor(low) and low <= 95
    group by series_id, low
    qualify count(*) = max(count(*)) over (partition by series_id)
),

regrouped as (
    select
        known.series_id,
        known.sex,
        boundaries.age_start,
        {{ ordered_sum('known.population') }} as reported,
        lead(boundaries.age_start) over (
            partition by known.series_id, known.sex order by boundaries.age_start
        ) as age_end,
        -- Ratios and logarithms need a positive count.
        greatest(reported, 0.01) as counted
    from known
    asof inner join boundaries
        on known.series_id = boundaries.series_id and known.low >= boundaries.age_start
    group by known.series_id, known.sex, boundaries.age_start
),

-- People of unknown age or sex are shared among the groups that they could belong to.
shares as (
    select
        regrouped.series_id,
        regrouped.sex,
        regrouped.age_start,
        cells.population * regrouped.counted
        / {{ ordered_sum('regrouped.counted') }} over (partition by cells.point_id) as people
    from cells
    inner join regrouped on cells.series_id = regrouped.series_id
    where
        cells.role = 'unknown'
        and cells.sex in (regrouped.sex, 'unknown')
        and coalesce(cells.high > regrouped.age_start, true)
        and coalesce(cells.low < regrouped.age_end, true)
),

unknowns as (
    select series_id, sex, age_start, {{ ordered_sum('people') }} as people
    from shares
    group by all
)

select
    series.location_code,
    series.census_id,
    series.time,
    series.source_type,
    series.is_adjusted,
    regrouped.sex,
    regrouped.age_start::bigint as age_start,
    regrouped.age_end::bigint as age_end,
    regrouped.reported,
    regrouped.counted + coalesce(unknowns.people, 0) as with_unknowns,
    with_unknowns / coalesce(territory.value, 1) as population
from regrouped
inner join {{ ref('int_census_series') }} as series using (series_id)
left join unknowns using (series_id, sex, age_start)
left join {{ ref('int_hyperparameters') }} as territory
    on
        territory.model = 'population'
        and series.location_code = territory.location_code
        and territory.parameter = 'territory_share_' || series.year
order by series.census_id, regrouped.sex, regrouped.age_start
