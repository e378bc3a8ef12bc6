version: 2

models:
  - name: stg_wittgenstein_education
    description: >
      One row per country, fifth year, sex and five-year age group from 15: mean years of
      schooling, from the Wittgenstein Centre's population by level. file_row is the first of the
      group's rows.
  - name: stg_barro_lee
    description: >
      One row per country, fifth year, sex and age group: Barro and Lee's mean years of schooling,
      without their totals over ages. Men's are what women's leave of both sexes'.
  - name: stg_family_planning
    description: >
      One row per country, year and kind of method: the share of the demand for family planning
      that is satisfied.
  - name: stg_gapminder_gdp
    description: One row per country and year, with GDP per head in 2021 international dollars.
  - name: stg_wdi_land
    description: One row per country or World Bank region and year, with land area in square km.
