seeds:
  - name: hierarchy
    description: >
      One row per location of the GBD 2021 hierarchy (fertility appendix, table S1, CC BY 4.0),
      with each country's ISO and UN codes and the group of countries that it is modelled with.
    config:
      column_types: {level: bigint, m49: varchar, iso2: varchar}
  - name: location_names
    description: One row per further name or code by which a publisher or user may call a country.
  - name: country_groups
    description: One row per World Bank income group and quintile of the Socio-demographic Index.
