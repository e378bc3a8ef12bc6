{{ config(materialized='table') }}

with reports as (
    select * from {{ ref('stg_shock_reports') }}
),

relocated as (
    select reports.*, moves.location_code, moves.share
    from reports
    inner join {{ ref('shock_places') }} as moves
        on
            reports.source = moves.source
            and reports.place = moves.place
            and (moves.territory is null or reports.territory = moves.territory)
            and (moves.year is null or reports.year = moves.year)
),

-- A war between states is shared equally among the countries listed, unless a seed places it.
listed as (
    select reports.*, unnest(reports.countries) as country, 1 / len(reports.countries) as share
    from reports
    anti join relocated using (file, file_row)
),

public_reports as (
    select * from relocated
    union all by name
    select listed.* exclude (country), aliases.location_code
    from listed
    left join {{ ref('int_location_aliases') }} as aliases
        on {{ location_key('listed.country') }} = aliases.alias
),

landed as (
    select *, 'report' as source_type, year as collected_year, false as is_users
    from public_reports
    union all by name
    select * exclude (cause), cause as description, 1 as share, false as is_total, true as is_users
    from {{ ref('stg_user_shocks') }}
),

-- The longest known word in a description names its cause.
causes as (
    select
        described.description,
        coalesce(words.cause, lower(described.description), 'other') as cause,
        coalesce(words.pattern, 'uniform') as pattern
    from (select distinct description from landed) as described
    left join {{ ref('shock_causes') }} as words
        on regexp_matches(lower(described.description), '\b' || words.word || 's?(\b|_)')
    qualify row_number() over (
        partition by described.description order by length(words.word) desc, words.word
    ) = 1
),

screened as (
    select
        landed.*,
        causes.cause,
        causes.pattern,
        coalesce(landed.deaths, sqrt(landed.lower * landed.upper)) as best,
        coalesce(
            {{ out_of_scope_reason('landed') }},
            if(coalesce(landed.deaths, landed.lower * landed.upper) is null, 'no value', null)
        ) as rejection,
        {{ outlier_reason(
            'landed.location_code', "'shock_deaths'", 'landed.source', 'landed.year'
        ) }} as exclusion
    from landed
    inner join causes on landed.description is not distinct from causes.description
),

ucdp as (
    select min(year) as first_year from reports
    where source = 'UCDP'
),

compared as (
    select
        *,
        case
            when is_total then 'the total of the other rows'
            when source = 'PRIO' and not is_users and year >= (select ucdp.first_year from ucdp)
                then 'UCDP covers this year'
            when not is_users and bool_or(is_users) over same_cause
                then 'the user gives this cause in this year'
            when is_users and file > min(if(is_users, file, null)) over same_toll
                then 'another file has the same event'
        end as repetition
    from screened
    window
        same_cause as (partition by location_code, year, cause, coalesce(rejection, exclusion)),
        same_toll as (partition by location_code, year, cause, coalesce(rejection, exclusion), best)
)

select
    location_code,
    year,
    cause,
    pattern,
    source,
    source_type,
    deaths as value,
    share * best as adjusted_value,
    share * lower as lower,
    share * upper as upper,
    {{ screened_status() }},
    file,
    file_row
from compared
