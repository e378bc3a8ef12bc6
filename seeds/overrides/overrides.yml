seeds:
  - name: fertility_outliers
    description: One row per rule that marks fertility data as outliers. An empty cell matches anything.
    config: &outliers
      column_types:
        location_code: varchar
        measure: varchar
        source: varchar
        year_start: bigint
        year_end: bigint
        reason: varchar
  - name: child_outliers
    description: One row per rule that marks child data as outliers. An empty cell matches anything.
    config: *outliers
  - name: adult_outliers
    description: One row per rule that marks adult data as outliers. An empty cell matches anything.
    config: *outliers
  - name: population_outliers
    description: One row per rule that marks population data as outliers. An empty cell matches anything.
    config: *outliers
  - name: events_outliers
    description: One row per rule that marks events data as outliers. An empty cell matches anything.
    config: *outliers
  - name: fertility_references
    description: One row per reference source chosen for a fertility model.
    config: &references
      column_types:
        location_code: varchar
        measure: varchar
        source: varchar
        reason: varchar
  - name: child_references
    description: One row per reference source chosen for a child model.
    config: *references
  - name: fertility_hyperparameters
    description: One row per overridden fertility parameter.
    config: &hyperparameters
      column_types:
        model: varchar
        location_code: varchar
        parameter: varchar
        value: double
        reason: varchar
  - name: child_hyperparameters
    description: One row per overridden child parameter.
    config: *hyperparameters
  - name: adult_hyperparameters
    description: One row per overridden adult parameter.
    config: *hyperparameters
  - name: population_hyperparameters
    description: One row per overridden population parameter.
    config: *hyperparameters
