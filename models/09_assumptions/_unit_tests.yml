unit_tests:
  - name: the_rates_of_a_scenario_take_over_from_their_first_year
    model: int_chosen_periods
    description: >-
      Fertility given for 2030 and 2040 replaces the base rates, and the scenario `high` has its own
      from 2035, which drops 2040. Mortality has nothing given, and keeps its base rates.
    given:
      - input: ref('raw_settings')
        format: sql
        rows: select 2020 as base_year
      - input: ref('raw_scenarios')
        format: sql
        rows: >-
          select *, 'history' as base_rates
          from (values ('main', ['main']), ('high', ['high', 'main'])) t(scenario, ancestors)
      - input: ref('int_offered_schedules')
        format: sql
        rows: |
          select *, null::varchar as population_group,
            'A' as area, 'female' as sex, null::varchar as pair,
            null::varchar as base_rates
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

  - name: a_scenarios_rates_for_later_years_start_from_those_that_hold_without_them
    model: int_chosen_periods
    description: >-
      The base year is 2020, and the scenario has rates for 2035. Fertility leaves its base rates
      after 2019. A's total rate of out-migration gives way to a rate to B, and B's new flow to C
      rises from zero. Mortality is given from the base year, and so replaces the base rates.
    given:
      - input: ref('raw_settings')
        format: sql
        rows: select 2020 as base_year
      - input: ref('raw_scenarios')
        format: sql
        rows: select 'high' as scenario, ['high'] as ancestors, 'history' as base_rates
      - input: ref('int_offered_schedules')
        format: sql
        rows: |
          select *, null::varchar as population_group,
            'female' as sex, year_from as year_to, null::varchar as base_rates
          from (values
            ('mortality',          'A', null, null,   null),
            ('mortality',          'A', null, 'high', 2020),
            ('fertility',          'A', null, null,   null),
            ('fertility',          'A', null, 'high', 2035),
            ('internal_migration', 'A', null, null,   null),
            ('internal_migration', 'A', 'B',  'high', 2035),
            ('internal_migration', 'B', 'A',  null,   2019),
            ('internal_migration', 'B', 'C',  'high', 2035)
          ) t(component, area, pair, scenario, year_from)
    expect:
      format: csv
      rows: |
        component,area,pair,rises_from,year_from,holds_to,falls_to
        mortality,A,,,2020,2020,
        fertility,A,,,,2019,2035
        fertility,A,,2019,2035,2035,
        internal_migration,A,,,,2019,2035
        internal_migration,A,B,2019,2035,2035,
        internal_migration,B,A,,2019,2019,
        internal_migration,B,C,2019,2035,2035,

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

  - name: a_standard_deviation_is_stated_or_estimated_or_the_default
    model: scenario_spreads
    description: >-
      Internal migration's default of 0.05 counts as ten years, beside ten observed ones of 0.35:
      sqrt((0.05² + 0.35²) / 2) = 0.25. Fertility's is stated, mortality's two years are too few to
      count, and `scale` doubles them all.
    given:
      - input: ref('harmonised_regions')
        format: sql
        rows: select unnest(['A1', 'A2', 'A3']) as region, 'A' as country
      - input: ref('int_parts_of_countries')
        format: sql
        rows: select 'B' as country
      - input: ref('scenario_scenarios')
        format: sql
        rows: >-
          select 'main' as scenario,
          '{"scale": 2, "fertility": {"national": 0.125, "persistence": 0.5} }' as uncertainty
      - input: ref('int_history_errors')
        format: sql
        rows: select 'B' as country, 0.5 as regional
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
