version: 2

models:
  - name: fit_covariates
    description: One row per covariate, location, sex, age and year (part values), and notes.
  - name: fit_forecast
    description: >
      One row per location, scenario and future year or cohort in each of the parts indicators,
      rates, cohorts and population, and notes.
