seeds:
  - name: official_counts
    description: >
      One row per run of years in which the population that a country reports to WHO is taken as
      a count. In all other years it is an estimate carried forward from a census, and not data.
    config:
      column_types: {year_start: bigint, year_end: bigint}
  - name: former_territories
    description: One row per former territory, as a source names it, that is summed into today's country.
    config:
      column_types: {year_start: bigint, year_end: bigint}
