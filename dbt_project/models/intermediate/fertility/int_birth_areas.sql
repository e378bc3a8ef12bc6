with locations as (
    select * from {{ ref('int_locations') }}
),

former as (
    select states.state_code as area_code, states.state_name as area_name, location_code
    from {{ ref('former_states') }} as states
    left join locations using (location_code)
    qualify bool_and(locations.is_estimated is not null) over (partition by states.state_code)
),

ancestors as (
    select distinct unnest([region_code, super_region_code]) as area_code, location_code
    from locations
    where level = 3
)

select area_code, area_name, location_code from former
union all
select area_code, null as area_name, location_code from ancestors
-- With the user's files alone, the countries at hand are a region only if the user says so.
where
    {{ setting('dataset') }} != 'none'
    or area_code in (select location_code from {{ ref('stg_user_locations') }})
