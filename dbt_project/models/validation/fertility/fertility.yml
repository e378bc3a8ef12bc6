models:
  - name: val_fertility
    description: >
      One row per hold-out of total fertility, method and statistic, and how closely the fit keeps
      to complete registration.
