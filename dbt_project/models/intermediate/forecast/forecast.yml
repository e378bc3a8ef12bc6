version: 2

models:
  - name: int_covariate_observations
    description: >
      One row per data point of schooling, income, met need or area, with its status and its
      source's precedence.
  - name: int_covariate_points
    description: >
      One row per location, covariate, sex, age, year and precedence: the points used, on the grid
      that is filled. The narrowest row wins a cell.
  - name: int_education
    description: One row per location, year, sex and five-year age from 15 to 84, with mean years of schooling.
  - name: int_hiv_covariate
    description: >
      One row per location and year: HIV prevalence, zero before the first figure and held after
      the last.
  - name: int_covariates
    description: >
      One row per location and year, with a column for each covariate. Schooling is averaged over
      ages with the interpolated population.
  - name: int_forecast_audit
    description: One row per covariate data point, as the table observations shows it.
  - name: int_forecast_notes
    description: One row per note on the covariates and the forecasts.
  - name: int_scenarios
    description: One row per scenario, parameter and location (null for all), standard and user's.
  - name: int_forecast_history
    description: One row per location, past year and single age, with the fertility rate.
  - name: int_forecast_past_draws
    description: One row per location, recent year and age group, with draws of the fertility rate.
  - name: int_forecast_drivers
    description: >
      One row per location, past year and covariate of cohort fertility; for women's education,
      per age group too.
  - name: int_forecast_bases
    description: >
      One row per location that can be projected: its last sex ratio at birth, and draws of its
      population and life expectancy.
  - name: int_forecast_women
    description: >
      One row per location and single age: women in the last year, who weight the fertility rates
      of a place that cannot be projected.
  - name: int_forecast_backtest
    description: >
      One row per country, year from the last past one, measure and age: the reference forecast of
      fertility alone. Built only with data_before, for back-tests.
    config:
      materialized: table
      enabled: "{{ (var('data_before', none) is not none) | as_bool }}"
