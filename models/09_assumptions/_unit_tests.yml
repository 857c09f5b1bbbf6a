unit_tests:
  - name: the_rates_of_a_scenario_take_over_from_their_first_year
    model: int_chosen_periods
    description: >-
      Fertility given for 2030 and 2040 replaces the base rates, and the scenario `high` has its own
      from 2035, which drops 2040. Mortality has nothing given, and keeps its base rates.
    given:
      - input: ref('raw_scenarios')
        format: sql
        rows: from (values ('main', ['main']), ('high', ['high', 'main'])) t(scenario, ancestors)
      - input: ref('int_schedules')
        format: sql
        rows: |
          select *, 'A' as area, 'female' as sex, null::varchar as pair
          from (values
            ('mortality', null,   null, null),
            ('fertility', null,   null, null),
            ('fertility', null,   2030, 2032),
            ('fertility', null,   2040, 2040),
            ('fertility', 'high', 2035, 2035)
          ) t(component, scenario, year_from, year_to)
    expect:
      format: csv
      rows: |
        scenario,component,given_for,rises_from,year_from,holds_to,falls_to
        main,mortality,,,,,
        main,fertility,,,2030,2032,2040
        main,fertility,,2032,2040,2040,
        high,mortality,,,,,
        high,fertility,,,2030,2032,2035
        high,fertility,high,2032,2035,2035,

  - name: the_weight_of_a_period_in_a_step_is_its_mean_over_the_years
    model: scenario_weights
    description: >-
      From 2020 to 2028 the second period gains 1/8 a year, so its weight in the step 2020-2024 is
      (0 + 1 + 2 + 3 + 4) / 8 / 5 = 0.25. In 2025, which starts no step, it stands at 5/8.
    given:
      - input: ref('int_chosen_periods')
        format: sql
        rows: |
          from (values
            (1, null, 2020, 2020, 2028),
            (2, 2020, 2028, 2028, null)
          ) t(period, rises_from, year_from, holds_to, falls_to)
      - input: ref('scenario_years')
        format: sql
        rows: from (values (2020, 5, true), (2025, 5, false)) t(year, step, starts_step)
    expect:
      format: csv
      rows: |
        period,year,step_weight,date_weight
        1,2020,0.75,1
        2,2020,0.25,0
        1,2025,0,0.375
        2,2025,0,0.625

  - name: a_rate_is_the_weighted_mean_of_its_periods_under_the_rules
    model: scenario_rates
    description: >-
      Fertility in 2025 is 0.75 × 0.25 + 0.25 × 0.5 = 0.3125, and a rule doubles it at age 20 only.
      Another rule adds 16 immigrants, a quarter of them at age 20, which makes 10 + 4 = 14.
    given:
      - input: ref('scenario_schedules')
        format: sql
        rows: |
          select *, 'main' as scenario, 'A' as area, null::varchar as destination,
            'female' as sex, value / 2 as lower_value
          from (values
            ('fertility',   1, 20, 0.25),
            ('fertility',   2, 20, 0.5),
            ('fertility',   1, 25, 0.25),
            ('fertility',   2, 25, 0.5),
            ('immigration', 3, 20, 10)
          ) t(component, period, age, value)
      - input: ref('scenario_weights')
        format: sql
        rows: |
          from (values
            (2020, 1, 1,    1),
            (2025, 1, 0.75, 1),
            (2025, 2, 0.25, 0),
            (2025, 3, 1,    1)
          ) t(year, period, step_weight, date_weight)
      - input: ref('int_regional_factors')
        format: sql
        rows: |
          select *, 'main' as scenario, 2025 as year, 'A' as region,
            null::varchar as destination, 'female' as sex
          from (values
            ('fertility',   null,     20, 25,  2),
            ('immigration', 'rule 2', 0,  999, 16)
          ) t(component, pattern, age_from, age_until, factor)
      - input: ref('scenario_patterns')
        format: sql
        rows: >-
          select 'main' as scenario, 'immigration' as component, 'rule 2' as pattern,
          'A' as region, 'female' as sex, 20 as age, 0.25 as value, 0.125 as lower_value
    expect:
      format: csv
      rows: |
        component,year,age,value,lower_value
        fertility,2020,20,0.25,0.125
        fertility,2020,25,0.25,0.125
        fertility,2025,20,0.625,0.3125
        fertility,2025,25,0.3125,0.15625
        immigration,2025,20,14,7

  - name: an_origin_destination_rate_is_the_out_migration_rate_times_a_share
    model: scenario_migration_rates
    description: >-
      A1's out-migration rate of 0.25 is 0.25 × 0.75 = 0.1875 to A2. A rule doubles the moves to A3,
      0.25 × 0.25 × 2 = 0.125, and takes none from A2.
    given:
      - input: ref('raw_settings')
        format: sql
        rows: select 5 as step, 85 as open_age
      - input: ref('scenario_rates')
        format: sql
        rows: >-
          select 'main' as scenario, 2020 as year, 'internal_migration' as component,
          'A1' as region, null::varchar as destination, 'female' as sex, 20 as age,
          0.25 as value, 0.125 as lower_value
      - input: ref('scenario_schedules')
        format: sql
        rows: |
          select *, 'main' as scenario, 'internal_destinations' as component, 'A1' as area,
            'female' as sex, null as age, 1 as period, value / 2 as lower_value
          from (values ('A2', 0.75), ('A3', 0.25)) t(destination, value)
      - input: ref('scenario_weights')
        format: sql
        rows: select 1 as period, 2020 as year, 1 as step_weight
      - input: ref('int_regional_factors')
        format: sql
        rows: >-
          select 'main' as scenario, 2020 as year, 'internal_migration' as component,
          'A1' as region, 'A3' as destination, 'female' as sex, 0 as age_from, 999 as age_until,
          null as pattern, 2 as factor
      - &regions
        input: ref('harmonised_regions')
        format: sql
        rows: select unnest(['A1', 'A2', 'A3']) as region, 'A' as country
      - input: ref('raw_area_hierarchy')
        format: sql
        rows: select 'A1' as region, unnest(['A', 'A1']) as area, 'A' as country
      - input: ref('harmonised_shares')
        format: sql
        rows: select 'internal_destinations' as component, 'A1' as area
    expect:
      format: csv
      rows: |
        origin,destination,age,pooled,value,lower_value
        A1,A2,20,false,0.1875,0.09375
        A1,A3,20,false,0.125,0.0625

  - name: a_standard_deviation_is_stated_or_estimated_or_the_default
    model: scenario_spreads
    description: >-
      Internal migration's default of 0.05 counts as ten years, beside ten observed ones of 0.35:
      sqrt((0.05² + 0.35²) / 2) = 0.25. Fertility's is stated, mortality's two years are too few to
      count, and `scale` doubles them all.
    given:
      - *regions
      - input: ref('scenario_scenarios')
        format: sql
        rows: >-
          select 'main' as scenario,
          '{"scale": 2, "fertility": {"national": 0.125, "persistence": 0.5} }' as uncertainty
      - input: ref('int_yearly_variances')
        format: sql
        rows: |
          select *, 'A' as country, 'national' as part
          from (values
            ('fertility',          10, 0.25),
            ('mortality',          2,  0.25),
            ('internal_migration', 10, 0.1225)
          ) t(component, changes, variance)
    expect:
      format: csv
      rows: |
        component,national,national_method,regional,persistence
        fertility,0.25,stated,0.03,0.5
        mortality,0.05,default,0.03,0.95
        internal_migration,0.5,estimated,0.006,0.85
        emigration,0.24,default,0.1,0.8
        immigration,0.3,default,0.1,0.8
