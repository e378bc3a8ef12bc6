-- The data within ten years of one estimate: each source, what became of it, and its credit.
-- Variables: location (default: the first country), measure (default: 5q0)
-- and year (default: the last).
with estimate as (
    select
        coalesce(getvariable('location'), min(location_code)) as location_code,
        coalesce(getvariable('measure'), '5q0') as measure,
        coalesce(getvariable('year')::bigint, max(last_year)) as year
    from locations
    cross join runs
    where level = 3 and has_estimates
),

evidence as (
    select
        location_code,
        year,
        case
            when measure in ('tfr', 'tfu25', 'tfo30', 'births') then ['asfr', 'tfr', 'births']
            when measure in ('e0', 'e65', 'deaths') then ['5q0', '45q15', '35q15', 'deaths']
            else [measure]
        end as measures
    from estimate
)

select
    location_code,
    points.measure,
    points.source,
    points.status,
    count(*) as points,
    min(points.year) as first_year,
    max(points.year) as last_year,
    mode(points.reason) as main_reason,
    file,
    min(points.file_row) as first_row,
    any_value(sources.credit) as credit
from observations as points
inner join evidence using (location_code)
left join sources using (file)
where list_contains(evidence.measures, points.measure) and abs(points.year - evidence.year) <= 10
group by location_code, points.measure, points.source, points.status, file
order by points.status desc, first_year asc, points.source asc
