models:
  - name: fit_death_distribution
    description: One row per location, source type, sex, pair of censuses and method.
  - name: fit_death_completeness_first
    description: One row per yearly completeness, pair of censuses or note (`part`), in pass one.
  - name: fit_death_completeness
    description: One row per yearly completeness, pair of censuses or note (`part`).
  - name: fit_adult_points_first
    description: One row per data point, as a hazard from 15 to 60 without shocks, in pass one.
  - name: fit_adult_points
    description: One row per data point, as a hazard from 15 to 60 without shocks.
  - name: fit_adult_mortality_first
    description: One row per estimate, data point, coefficient or note (`part`), in pass one.
  - name: fit_adult_mortality
    description: One row per estimate, data point, first-stage coefficient or note (`part`).
