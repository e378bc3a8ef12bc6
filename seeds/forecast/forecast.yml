version: 2

seeds:
  - name: standard_scenarios
    description: One row per scenario of GBD 2021 and parameter that sets it apart from the reference.
    config:
      column_types: {scenario: varchar, parameter: varchar, value: double, year: bigint}
