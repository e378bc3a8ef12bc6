{{ config(materialized='table') }}

{{ abridged_population(ref('int_population_interpolated')) }}
