{{ config(materialized='table') }}

with series as (
    select
        series_id,
        points.location_code,
        points.time,
        floor(points.time)::bigint as year,
        points.origin,
        points.source_type,
        points.concept,
        points.is_adjusted,
        min(points.source) as source,
        bool_or(cells.has_ages) as has_ages,
        count(distinct points.part) as parts,
        sum(points.population) as total
    from {{ ref('int_census_points') }} as points
    inner join {{ ref('int_census_cells') }} as cells using (point_id, series_id)
    where cells.role = 'known'
    group by all
),

screened as (
    select
        series.*,
        case
            when series.total <= 0 then 'counts nobody'
            when
                series.parts > 0 and series.parts < (
                    select count(*) from {{ ref('former_territories') }} as former
                    where
                        former.location_code = series.location_code
                        and series.year between former.year_start and former.year_end
                )
                then 'another former territory of the country has no count in this year'
            when
                series.source_type = 'borrowed'
                and bool_or(series.source_type != 'borrowed' and series.total > 0)
                    over (partition by series.location_code)
                then 'an estimate by others, which is borrowed only for a place with no census'
        end as rejection
    from series
)

select
    * exclude (parts, total),
    location_code || '-' || year as census_id,
    rejection is null and row_number() over (
        partition by location_code, year
        order by
            rejection is null desc,
            origin = 'user' desc,
            has_ages desc,
            source_type = 'register' desc,
            concept is not distinct from 'de_facto' desc,
            is_adjusted desc,
            series_id asc
    ) = 1 as is_chosen
from screened
