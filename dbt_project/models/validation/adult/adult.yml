models:
  - name: val_adult
    description: One row per hold-out statistic of 45q15 and the death distribution methods.
