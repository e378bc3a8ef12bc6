seeds:
  - name: measure_definitions
    description: One row per measure, with its unit and definition.
