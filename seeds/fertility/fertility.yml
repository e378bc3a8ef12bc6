seeds:
  - name: former_states
    description: >
      One row per former state, as its publisher names it, and present country that was part of
      it. A former state's births are shared among these.
    config:
      column_types:
        state_code: varchar
        state_name: varchar
        location_code: varchar
