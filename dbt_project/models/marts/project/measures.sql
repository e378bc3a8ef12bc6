select measure, name, unit, definition from {{ ref('measure_definitions') }}
