models:
  - name: raw_user_rows
    description: >
      One row per value in the user's or the example's tables, per survey file, and per note on how
      a file was read. The column kind says which, and the other kinds' columns are null.
  - name: raw_example_truth
    description: One row per simulated location, year, sex and measure; empty for other data sets.
