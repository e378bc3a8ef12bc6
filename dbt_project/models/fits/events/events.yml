models:
  - name: fit_hiv
    description: >
      One row per row of the parts rates, draws, epidemics and notes of the HIV model.
  - name: fit_shocks_first
    description: >
      One row per row of the parts rates and notes of wars and disasters, in the first pass.
  - name: fit_shocks
    description: >
      One row per row of the parts rates and notes of wars and disasters, in the second pass.
  - name: fit_shock_draws
    description: >
      One row per location and year with wars or disasters: draws of their deaths over the mean.
  - name: fit_excess
    description: >
      One row per row of the parts rates, draws, periods and notes of excess mortality.
