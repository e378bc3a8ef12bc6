seeds:
  - name: shock_causes
    description: >
      One row per word that names a cause of a shock, with the pattern of risk that it follows.
  - name: shock_patterns
    description: >
      One row per pattern and age group: each sex's risk of death in a shock, relative to other
      ages. These are assumptions, not fitted to data.
    config:
      column_types: {pattern: varchar, age_start: bigint, female: double, male: double}
  - name: shock_places
    description: >
      One row per place in a published list of shocks and location in which a share of its deaths
      are counted. An empty territory or year matches any.
    config:
      column_types: {territory: varchar, year: bigint, share: double}
  - name: period_masks
    description: >
      One row per week or month whose deaths are left out of both expected and excess deaths.
    config:
      column_types: {year: bigint, period: bigint}
