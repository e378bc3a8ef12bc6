models:
  - name: stg_hmd_life_tables
    description: >
      One row per population, year, sex and abridged age of the Human Mortality Database's period
      life tables.

  - name: stg_model_life_tables
    description: >
      One row per family, sex, life expectancy and abridged age of the Coale-Demeny and UN model
      life tables.
