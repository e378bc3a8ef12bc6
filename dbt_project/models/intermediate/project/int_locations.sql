with recursive declared as (
    select location_code, location_name, level, parent_code, model_group
    from {{ ref('stg_user_locations') }}
    union all
    select location_code, location_name, level, parent_code, model_group
    from {{ ref('hierarchy') }}
    where location_code not in (select location_code from {{ ref('stg_user_locations') }})
),

-- Each location with itself and all its ancestors.
lineage as (
    select location_code, location_code as ancestor_code, parent_code, level, model_group
    from declared
    union
    select
        lineage.location_code,
        declared.location_code as ancestor_code,
        declared.parent_code,
        declared.level,
        declared.model_group
    from lineage
    inner join declared on lineage.parent_code = declared.location_code
),

-- The world's countries, and any place that the inputs declare or hold data for.
wanted as (
    select location_code from {{ ref('hierarchy') }}
    where {{ setting('dataset') }} = 'world'
    union
    select location_code from {{ ref('stg_user_locations') }}
    union
    select location_code from {{ ref('int_user_places') }}
),

placed as (
    select
        location_code,
        max(ancestor_code) filter (where level = 3) as country_code,
        max(ancestor_code) filter (where level = 2) as region_code,
        max(ancestor_code) filter (where level = 1) as super_region_code,
        arg_max(model_group, level) as model_group
    from lineage
    where
        location_code in (
            select kin.ancestor_code from lineage as kin inner join wanted using (location_code)
        )
    group by location_code
),

-- Subnational units are raked to their country, so a country is selected whole.
named as (
    select unnest(locations) as spelling from {{ ref('int_settings') }}
),

selected as (
    select distinct placed.country_code
    from named
    left join {{ ref('int_location_aliases') }} as aliases
        on aliases.alias = {{ location_key('named.spelling') }}
    left join placed using (location_code)
)

select
    placed.location_code,
    declared.location_name,
    declared.level,
    declared.parent_code,
    placed.country_code,
    -- A country declared without a region is pooled with others like it, under the world.
    case
        when declared.level >= 2
            then coalesce(placed.region_code, placed.super_region_code, 'GLOBAL')
    end as region_code,
    case when declared.level >= 1 then coalesce(placed.super_region_code, 'GLOBAL') end
        as super_region_code,
    case when declared.level >= 3 then coalesce(placed.model_group, 'other') end as model_group,
    declared.level >= 3 as is_estimated,
    declared.level >= 3
    and (
        not exists (select 1 from named)
        or coalesce(placed.country_code in (select country_code from selected), false)
    ) as is_selected
from placed
inner join declared using (location_code)
order by declared.level, placed.location_code
