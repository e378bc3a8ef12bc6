-- Life expectancy beside what each country's Socio-demographic Index would lead one to expect,
-- those who do best first. Variable: year (default: the last).
select
    location_code,
    locations.location_name,
    round(max(mean) filter (where measure = 'sdi'), 3) as sdi,
    round(max(mean) filter (where measure = 'e0'), 1) as e0,
    round(max(mean) filter (where measure = 'e0_expected'), 1) as e0_expected,
    round(e0 - e0_expected, 1) as years_above_expected
from indicators
inner join locations using (location_code)
cross join runs
where
    locations.level = 3 and sex = 'both'
    and year = coalesce(getvariable('year')::bigint, last_year)
group by location_code, locations.location_name
order by years_above_expected desc
