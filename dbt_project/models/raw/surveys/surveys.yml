models:
  - name: raw_survey_records
    description: >
      One row per respondent, child and sibling in the user's survey microdata, with the design,
      dates as century-month codes, and why a record cannot count towards mortality.
