models:
  - name: val_population
    description: One row per statistic of the refits that hide each country's last census.
