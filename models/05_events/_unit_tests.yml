unit_tests:
  - name: exposure_is_the_population_at_mid_year
    model: int_exposures
    description: >-
      2020 has stocks at both ends, (100 + 120) / 2 = 110, and mid-2022 lies on the line from 2021
      to 2025, 120 + 80 × 1.5 / 4 = 150. Years beyond the stocks take the nearest one.
    given:
      - &settings
        input: ref('raw_settings')
        format: sql
        rows: >-
          select 2021 as base_year, 2019 as first_reference_year, 2020 as last_reference_year,
          1 as step, 2 as open_age, 'none' as between_censuses
      - input: ref('int_ordinary_stocks')
        format: sql
        rows: |
          select *, 'A' as region, 'female' as sex, 0 as age, 'observed' as method
          from (values (2020, 100), (2021, 120), (2025, 200)) t(year, population)
      - input: ref('int_counts')
        format: sql
        rows: select 'deaths' as component, unnest([2019, 2022, 2025, 2027]) as year
    expect:
      format: csv
      rows: |
        year,exposure,method
        2019,100,one_end
        2020,110,observed
        2022,150,interpolated
        2025,200,one_end
        2027,200,nearest

  - name: an_activity_rate_is_the_labour_force_over_those_aged_15_and_over
    model: int_counted_activity_rates
    description: >-
      The reference years' labour force is divided by their mid-year populations, without the
      children: (80 + 115) / (120 + 140) = 0.75.
    given:
      - *settings
      - input: ref('raw_observations')
        format: sql
        rows: |
          select *, 'labour_force' as input_table, 'A' as region, 'female' as sex, 0 as age_from,
            999 as age_until, 'part' as role
          from (values (2018, 10), (2019, 80), (2020, 115)) t(year, value)
      - input: ref('int_single_age_stocks')
        format: sql
        rows: |
          select *, 'A' as region, 'female' as sex
          from (values
            (2019, 0, 50), (2019, 15, 100),
            (2020, 0, 50), (2020, 15, 140),
            (2021, 0, 50), (2021, 15, 140)
          ) t(year, age, population)
      - &hierarchy
        input: ref('raw_area_hierarchy')
        format: sql
        rows: select 'A' as region, 'A' as area, 0 as depth
    expect:
      format: csv
      rows: |
        measure,area,age_from,value
        labour_force,A,15,0.75

  - name: a_standard_schedule_is_linear_between_its_years
    model: int_standard_schedules
    description: >-
      A region borrows its country's death rate, 0.25 in 2010 and 0.75 in 2014. That is
      0.25 + 0.5 × 1 / 4 = 0.375 in 2011, and constant before 2010 and after 2014.
    given:
      - input: ref('int_rate_source_areas')
        format: sql
        rows: >-
          select 'mortality' as component, 'A1' as region, 'A' as area, 'female' as sex,
          true as is_standard, false as published, null as scenario
      - input: ref('int_given_rates')
        format: sql
        rows: |
          select *, 'mortality' as component, 'A' as area, 'female' as sex, 90 as age,
            false as published, null as scenario
          from (values (2010, 2010, 0.25), (2014, 2014, 0.75)) t(year_from, year_to, value)
      - input: ref('int_counts')
        format: sql
        rows: select 'deaths' as component, unnest([2008, 2011, 2016]) as year
    expect:
      format: csv
      rows: |
        component,region,year,value
        deaths,A1,2008,0.25
        deaths,A1,2011,0.375
        deaths,A1,2016,0.75

  - name: a_migration_rate_without_ages_takes_the_model_schedule
    model: int_given_rates
    description: >-
      The model schedule 1, 2, 4 has a mean of 2 in this population, so a crude rate of 0.25 becomes
      0.125, 0.25, 0.5. That keeps the number of emigrants: 25 + 25 + 50 = 0.25 × 400.
    given:
      - *settings
      - *hierarchy
      - input: ref('int_input_rates')
        format: sql
        rows: |
          select 'given' as method,
            'emigration' as component, 'A' as area, 'female' as sex, 0 as age_from,
            999 as age_until, 0.25 as value, false as reached, false as published,
            2021 as year_from, 2021 as year_to, null as destination, null as scenario,
            null as lower_value
      - &single_ages
        input: ref('int_single_ages')
        format: sql
        rows: |
          select *, 'female' as sex, age as single_age, 1 as share
          from (values (0, 1), (1, 2), (2, 4)) t(age, migration_rate)
      - &base_population
        input: ref('int_base_population')
        format: sql
        rows: |
          select *, 'A' as region, 'female' as sex
          from (values (0, 200), (1, 100), (2, 100)) t(age, population)
      - &no_graduated_rates
        input: ref('int_graduated_rates')
        format: sql
        rows: select '' as component where false
      - &no_cohort_rates
        input: ref('int_given_cohort_rates')
        format: sql
        rows: select '' as component where false
    expect:
      format: csv
      rows: |
        age,value,method
        0,0.125,modelled
        1,0.25,modelled
        2,0.5,modelled

  - name: rates_by_age_reached_become_rates_by_completed_age
    model: int_given_rates
    description: >-
      An age has the mean of the rates of those who reach it and of those who reach the next:
      (0.5 + 0.25) / 2 = 0.375 and (0.25 + 0.125) / 2 = 0.1875. The open group keeps its rate.
    given:
      - *settings
      - *hierarchy
      - input: ref('int_input_rates')
        format: sql
        rows: |
          select *, 'given' as method,
            'internal_migration' as component, 'A' as area, 'female' as sex,
            true as reached, false as published, 2021 as year_from, 2021 as year_to,
            null as destination, null as scenario, null as lower_value
          from (values (0, 1, 0.5), (1, 2, 0.25), (2, 999, 0.125)) t(age_from, age_until, value)
      - *single_ages
      - *base_population
      - *no_graduated_rates
      - *no_cohort_rates
    expect:
      format: csv
      rows: |
        age,value,lower_value,method
        0,0.375,0.25,given
        1,0.1875,0.125,given
        2,0.125,0.0625,given
