models:
  - name: val_events
    description: >
      One row per hold-out score of expected deaths or of predicted excess mortality.
