models:
  - name: stg_hiv_series
    description: >
      One row per published value of adult HIV prevalence or treatment coverage, as a proportion.
  - name: stg_shock_reports
    description: >
      One row per row of UCDP, PRIO and NOAA, with the countries that it lists.
  - name: stg_world_mortality
    description: >
      One row per country and week or month of the World Mortality Dataset.
  - name: stg_who_pandemic
    description: >
      One row per country and month of WHO's pandemic file. The who_ columns are WHO's estimates,
      for comparison only.
