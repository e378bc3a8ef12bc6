models:
  - name: stg_hfd_rates
    description: One row per population, year and single age of the Human Fertility Database.
  - name: stg_eurostat_fertility
    description: One row per place, year and age (single, five-year or all) with a Eurostat rate.
  - name: stg_wfd_rates
    description: One row per rate or total of an age schedule in World Fertility Data 2012.
  - name: stg_wfd_tfr
    description: One row per total fertility rate in World Fertility Data 2019.
  - name: stg_yearbook_births
    description: >
      One row per edition, country, year, mother's age and child's sex in table 10 of the
      Demographic Yearbook: the published rate where there is one, else the count.
  - name: stg_undata_births
    description: One row per country, year and month (or yearly total) of live births in UNdata.
  - name: stg_sdg_adolescent_births
    description: One row per place and year with a birth rate at ages 15-19 in the SDG database.
  - name: stg_who_births
    description: One row per file, country, year and child's sex of live births reported to WHO.
