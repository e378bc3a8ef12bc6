models:
  - name: stg_user_births
    description: One row per place, year, source, child's sex and mother's age of the user's births.
  - name: stg_user_deaths
    description: One row per place, year, source, sex and age of the user's deaths.
  - name: stg_user_census
    description: One row per place, date, source, sex and age of the user's population counts.
  - name: stg_user_rates
    description: One row per place, time, source, measure, sex and age of the user's rates.
  - name: stg_user_summary_histories
    description: One row per place, time, source and women's age group of the user's summary birth histories.
  - name: stg_user_period_deaths
    description: One row per place, source and week, month or year of the user's deaths of all ages.
  - name: stg_user_enumeration
    description: One row per place, census year and source of the user's post-enumeration surveys.
  - name: stg_user_migration
    description: One row per place, year, source, sex and age of the user's net migration.
  - name: stg_user_shocks
    description: One row per place, year, source and cause of the user's deaths from wars and disasters.
  - name: stg_user_completeness
    description: One row per place, year, source and kind of event of the user's declared completeness.
  - name: stg_user_covariates
    description: One row per place, year, source, covariate, sex and age of the user's covariates.
  - name: stg_user_locations
    description: One row per location that the user declares.
  - name: stg_user_scenarios
    description: One row per scenario, parameter and place of the user's scenarios.
  - name: stg_user_outliers
    description: One row per set of data that the user marks as outliers.
  - name: stg_user_references
    description: One row per source that the user makes a reference.
  - name: stg_user_hyperparameters
    description: One row per model, place and parameter that the user sets.
  - name: stg_user_standard_population
    description: One row per age group of the user's standard population.
