models:
  - name: val_child
    description: >
      One row per hold-out and statistic of the model of 5q0.
