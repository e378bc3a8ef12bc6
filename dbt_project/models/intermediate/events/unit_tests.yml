unit_tests:
  - name: each_shock_is_counted_once
    model: int_shock_observations
    given:
      - &settings
        input: ref('int_settings')
        rows: [{first_year: 1950, last_year: 2021}]
      - &locations
        input: ref('int_locations')
        rows: [{location_code: A, is_estimated: true}, {location_code: B, is_estimated: true}]
      - &no_outliers
        input: ref('int_outliers')
        rows: []
      - input: ref('int_location_aliases')
        rows: [{alias: a, location_code: A}, {alias: b, location_code: B}]
      - input: ref('shock_places')
        rows: [{source: PRIO, place: A, territory: East, location_code: B, share: 1}]
      - input: ref('shock_causes')
        format: csv
        rows: |
          word,cause,pattern
          battle,war,battle
          war,war,battle
      - input: ref('stg_shock_reports')
        format: sql
        rows: |
          select *, 'battle' as description, false as is_total, source as file from (values
              ('PRIO', 'A, B', ['A', 'B'], null, 1980, null, 100, 400, 1),
              ('PRIO', 'A', ['A'], 'East', 1981, 70, null, null, 2),
              ('PRIO', 'A', ['A'], null, 1990, 50, null, null, 3),
              ('UCDP', 'A', ['A'], null, 1990, 60, null, null, 4),
              ('UCDP', 'B', ['B'], null, 1990, 30, null, null, 5)
          ) as reports (source, place, countries, territory, year, deaths, lower, upper, file_row)
      - input: ref('stg_user_shocks')
        format: csv
        rows: |
          location_code,year,cause,deaths,source,file,file_row
          B,1990,Civil war,35,mine,first,6
          B,1990,Civil war,35,mine,second,7
          B,1990,Meteor,5,mine,second,8
    expect:
      format: csv
      rows: |
        file_row,location_code,cause,adjusted_value,status
        1,A,war,100,used
        1,B,war,100,used
        2,B,war,70,used
        3,A,war,50,duplicate
        4,A,war,60,used
        5,B,war,30,duplicate
        6,B,war,35,used
        7,B,war,35,duplicate
        8,B,meteor,5,used

  - name: a_lesser_hiv_series_is_spliced_to_the_best
    model: int_hiv_observations
    given:
      - *settings
      - *locations
      - *no_outliers
      - input: ref('int_references')
        rows: []
      - input: ref('stg_hiv_series')
        format: csv
        rows: |
          location_code,year,measure,source,precedence,value,is_censored,file,file_row
          A,1988,hiv_prevalence,old,2,0,false,old,1
          A,1989,hiv_prevalence,old,2,0.125,false,old,2
          A,1990,hiv_prevalence,old,2,0.25,false,old,3
      - input: ref('stg_user_covariates')
        rows:
          - {location_code: A, year: 1990, covariate: hiv_prevalence, value: 0.125, file: mine, file_row: 4}
    expect:
      rows:
        - {file_row: 1, adjusted_value: null, status: rejected}
        - {file_row: 2, adjusted_value: 0.0625, status: used}
        - {file_row: 3, adjusted_value: null, status: duplicate}
        - {file_row: 4, adjusted_value: 0.125, status: used}

  - name: weeks_have_iso_dates
    model: int_period_deaths
    given:
      - *settings
      - *locations
      - *no_outliers
      - input: ref('int_registered_deaths')
        rows: []
      - input: ref('period_masks')
        rows: []
      - input: ref('stg_world_mortality')
        format: csv
        rows: |
          location_code,year,period_unit,period,deaths,file,file_row
          A,2020,week,1,10,public,1
          A,2020,week,53,10,public,2
          A,2021,week,53,10,public,3
      - input: ref('stg_user_period_deaths')
        rows:
          - {location_code: A, year: 2020, period_unit: week, period: 1, deaths: 9, file: mine, file_row: 4}
    expect:
      format: csv
      rows: |
        file_row,start_date,status
        1,2019-12-30,duplicate
        2,2020-12-28,used
        3,2022-01-03,rejected
        4,2019-12-30,used
