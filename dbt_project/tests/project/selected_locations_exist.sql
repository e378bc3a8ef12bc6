-- Every place named in the option `locations` is a location of this build.
with named as (
    select unnest(locations) as spelling from {{ ref('int_settings') }}
)

select named.spelling
from named
left join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('named.spelling') }}
left join {{ ref('int_locations') }} as places using (location_code)
where not coalesce(places.is_selected, false)
