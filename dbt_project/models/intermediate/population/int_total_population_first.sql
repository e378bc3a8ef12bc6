{{ config(materialized='table') }}

select location_code, year, {{ ordered_sum('population') }} as population
from {{ ref('int_abridged_population_first') }}
group by location_code, year
order by location_code, year
