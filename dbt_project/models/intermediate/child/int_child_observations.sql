{{ config(materialized='table') }}

{{ child_observations(ref('int_population_first'), ref('int_shock_rates')) }}
