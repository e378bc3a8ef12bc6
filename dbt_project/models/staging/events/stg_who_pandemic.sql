select
    aliases.location_code,
    months.year::double::bigint as year,
    months.month::double::bigint as month,
    try_cast(months.covid_deaths as double) as covid_deaths,
    -- The file has zero where test results are unknown.
    nullif(try_cast(months.positive_rate as double), 0) / 100 as test_positivity,
    try_cast(months.diabetes_allages as double) / 1e5 as diabetes_prevalence,
    try_cast(months.cardiovascular as double) / 1e5 as cardiovascular_death_rate,
    try_cast(months.observed as double) as who_deaths,
    try_cast(months.expected as double) as who_expected_deaths,
    try_cast(months.excess as double) as who_excess_deaths,
    months.file,
    months.file_row
from {{ ref('raw_who_pandemic') }} as months
left join {{ ref('int_location_aliases') }} as aliases
    on {{ location_key('months.iso3') }} = aliases.alias
