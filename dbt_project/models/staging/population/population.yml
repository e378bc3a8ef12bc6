models:
  - name: stg_un_censuses
    description: One row per census, sex and five-year age group of the UN Population Division's collection.
  - name: stg_who_population
    description: One row per place, year, sex and age group of the population that countries report to WHO.
  - name: stg_wpp_population
    description: One row per place, fifth year, sex and age group of the UN's estimates, kept for places with no census.
  - name: stg_census_errors
    description: One row per census, sex and method that measured its net undercount, in percent of the true population.
  - name: stg_refugees
    description: >
      One row per year, origin and country of asylum: refugees, asylum seekers and others in need
      of international protection at the year's end.
