with countries as (
    select * from {{ ref('hierarchy') }}
    where level = 3
),

spellings as (
    select location_code, location_code as spelling, 1 as precedence
    from {{ ref('stg_user_locations') }}
    union all
    select
        location_code,
        unnest([location_code, location_name, iso2, m49]) as spelling,
        2 as precedence
    from countries
    union all
    select location_code, name as spelling, 2 as precedence
    from {{ ref('location_names') }}
    union all
    select location_code, location_name as spelling, 3 as precedence
    from {{ ref('stg_user_locations') }}
)

select {{ location_key('spelling') }} as alias, location_code
from spellings
qualify row_number() over (partition by alias order by precedence, location_code) = 1
