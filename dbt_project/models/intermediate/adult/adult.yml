models:
  - name: int_death_reports
    description: >
      One row per reported count of deaths. The distinct rows of a series do not overlap in age.
  - name: int_death_series
    description: >
      One row per series of deaths and sex, with its status. One is used for each location, year,
      source type and sex.
  - name: int_official_population
    description: One row per location, year, sex and age group of official national populations.
  - name: int_registered_deaths
    description: >
      One row per location, year, source type, sex and age group of the chosen series, with deaths
      of unknown age or sex shared out, and not corrected for completeness. Exposure is the
      source's own or the official population, where there is one for the group.
  - name: int_declared_completeness
    description: One row per declared completeness of death registration, with its status.
  - name: int_death_registers
    description: One row per location and source type that has deaths or a declared completeness.
  - name: int_adult_reports
    description: One row per reported 45q15, 35q15 or share of parents alive, with its status.
  - name: int_mothers_ages
    description: One row per location and year, with the mean age of the women who give birth.
  - name: int_death_completeness_first
    description: One row per location, year and source type, in pass one.
  - name: int_death_completeness
    description: One row per location, year and source type, with the share of adult deaths recorded.
  - name: int_adult_mortality_first
    description: One row per location, year and sex, with the mean 45q15 of pass one.
  - name: int_adult_mortality
    description: >
      One row per location, year and sex: 45q15 with HIV, without shocks or the pandemic. Draws are
      null where the location is not selected.
  - name: int_adult_audit
    description: One row per data point on deaths, their denominators and adult mortality.
  - name: int_adult_notes
    description: One row per fallback taken for completeness or adult mortality.
  - name: int_adult_indicators
    description: One row per location and year of a death register, with its completeness.
