models:
  - name: stg_un_deaths
    description: One row per series, year, sex and age group of the UN's registered deaths.
  - name: stg_hmd_deaths
    description: One row per population, year, sex and single age of the Human Mortality Database.
  - name: stg_who_exposure
    description: One row per place, year, sex and age group of the populations reported to WHO.
  - name: stg_declared_completeness
    description: One row per country and year of published death registration completeness.
  - name: stg_sibling_mortality
    description: One row per survey, sex and period of 35q15 from sibling histories.
  - name: stg_orphanhood
    description: >
      One row per inquiry, area, parent, and respondents' sex and age: the share whose parent
      is alive.
