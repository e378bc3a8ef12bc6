{{ config(materialized='table') }}

{{ child_observations(ref('int_population_interpolated'), ref('int_shock_rates_first')) }}
