models:
  - name: fit_fertility_edges
    description: >
      One row per estimated location and parameter of the models of ages 10-14 and 50-54, then
      notes.
  - name: fit_fertility_first
    description: >
      One row per estimated location, year and age (five-year, then single): mean rates with
      interpolated denominators.
  - name: fit_fertility
    description: >
      One row per estimated location, year and age (five-year, then single) with the first pass's
      population as denominator; then the verdict on each observation, the derived points and notes.
  - name: fit_srb
    description: >
      One row per estimated location and year: the sex ratio at birth, then notes.
  - name: fit_fertility_results
    description: >
      One row per published figure of fertility (indicators, five-year and single-age rates,
      cohorts), then notes.
