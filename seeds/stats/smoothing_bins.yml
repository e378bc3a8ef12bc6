seeds:
  - name: smoothing_bins
    description: >
      One row per model and band of data density: the ST-GPR parameters of a location whose
      density is at least min_density. time_weight is beta for fertility and the sex ratio at
      birth, and lambda for mortality; zeta is the location's own share of the weight; scale is
      the Gaussian process's, in years.
    config:
      column_types:
        model: varchar
        min_density: double
        time_weight: double
        zeta: double
        scale: double
