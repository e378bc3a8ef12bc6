models:
  - name: stg_igme_under_five
    description: >
      One row per observation of both sexes' 5q0 in UN IGME's database, as a probability.
  - name: stg_igme_by_sex_and_age
    description: >
      One row per observation in UN IGME's older file, which has sexes and ages. Its estimates are
      left behind.
  - name: stg_who_infant_deaths
    description: >
      One row per country and year of WHO's registered infant deaths, in three age groups.
