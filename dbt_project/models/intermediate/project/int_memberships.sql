with countries as (
    select * from {{ ref('int_locations') }}
    where level = 3
),

members as (
    select location_code, unnest(['GLOBAL', super_region_code, region_code]) as aggregate_code
    from countries
    union
    select location_code, unnest([income_group_code, sdi_quintile_code]) as aggregate_code
    from {{ ref('int_country_groups') }}
)

select members.aggregate_code, location_code
from members
inner join countries using (location_code)
where
    members.aggregate_code is not null
    -- With the user's files alone, the countries at hand are not a region or the world.
    and (
        {{ setting('dataset') }} != 'none'
        or members.aggregate_code in (select location_code from {{ ref('stg_user_locations') }})
    )
qualify bool_and(countries.is_selected) over (partition by members.aggregate_code)
order by members.aggregate_code, location_code
