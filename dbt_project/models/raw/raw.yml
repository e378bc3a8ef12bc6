models:
  - name: raw_files
    description: One row per file that this build reads, with its checksum, format and credit.
  - name: raw_barro_lee
    description: One row per country, year, sex and age group of the Barro-Lee schooling data.
  - name: raw_census_errors
    description: One row per country and year of the UN's net census errors.
  - name: raw_death_registration
    description: One row per country and year of declared completeness of death registration.
  - name: raw_eurostat_fertility
    description: One row per Eurostat series of fertility rates and year.
  - name: raw_family_planning
    description: One row per country, method and year of demand for family planning satisfied.
  - name: raw_family_planning_countries
    description: One row per country of the family planning indicators.
  - name: raw_gapminder_countries
    description: One row per country code of Gapminder's.
  - name: raw_gapminder_gdp
    description: One row per country and year of GDP per head.
  - name: raw_gapminder_hiv
    description: One row per country and year of Gapminder's HIV prevalence.
  - name: raw_hfd_rates
    description: One row per HFD population, year and single age.
  - name: raw_hmd_deaths
    description: One row per HMD population, year and single age of deaths.
  - name: raw_hmd_life_tables
    description: One row per HMD life table, age group and quantity (qx or ax).
  - name: raw_igme_sdmx
    description: One row per UN IGME observation or estimate, by sex and age.
  - name: raw_igme_under_five
    description: One row per UN IGME observation of under-five mortality.
  - name: raw_income_groups
    description: One row per economy and year of the World Bank's income classification.
  - name: raw_model_life_tables
    description: One row per model life table and age group.
  - name: raw_noaa_deaths
    description: One row per country, year and kind of disaster.
  - name: raw_prio_deaths
    description: One row per conflict and year of PRIO's battle deaths.
  - name: raw_refugees
    description: One row per year, origin and country of asylum.
  - name: raw_sdg_adolescent_births
    description: One row per area and year of the birth rate at ages 15-19.
  - name: raw_sibling_mortality
    description: One row per survey, sex and period of 35q15 from sibling histories.
  - name: raw_ucdp_deaths
    description: One row per country, year and type of organised violence.
  - name: raw_un_censuses
    description: One row per census, sex and age group.
  - name: raw_un_deaths
    description: One row per series of registered deaths, year, sex and age group.
  - name: raw_un_orphanhood
    description: One row per census or survey, parent, and respondents' sex and age group.
  - name: raw_undata_births
    description: One row per country, year and month of registered births.
  - name: raw_wdi_hiv
    description: One row per area and year of UNAIDS's HIV prevalence.
  - name: raw_wdi_land
    description: One row per area and year of land area.
  - name: raw_wfd_rates
    description: One row per age schedule of World Fertility Data 2012.
  - name: raw_wfd_tfr
    description: One row per total fertility observation of World Fertility Data 2019.
  - name: raw_who_countries
    description: One row per country code of the WHO Mortality Database.
  - name: raw_who_infant_deaths
    description: One row per country and year of infant deaths by age in days.
  - name: raw_who_pandemic
    description: One row per country and month of WHO's pandemic data.
  - name: raw_who_population
    description: One row per country, year and sex of official population and births.
  - name: raw_world_mortality
    description: One row per country and week or month of deaths.
  - name: raw_wpp_art
    description: One row per country and year of ART coverage.
  - name: raw_wpp_hiv
    description: One row per country and year of the UN's HIV prevalence.
  - name: raw_wpp_population
    description: One row per location, fifth year and age group of the UN's population estimates.
  - name: raw_yearbook_births
    description: One row per country, year and age of mother in Demographic Yearbook table 10.
