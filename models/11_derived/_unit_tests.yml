unit_tests:
  - name: the_labour_force_is_the_population_times_its_activity_rate
    model: int_derived
    description: >-
      Halfway between two periods, 200 × (0.5 + 0.75) / 2 = 125 are active at age 20. At age 40 a
      rule doubles the rate to 1.5, but no more than all 100 can be active.
    given:
      - input: ref('int_projected_population')
        format: sql
        rows: |
          select *, null::varchar as population_group,
            'main' as scenario, 2025 as year, 'A' as country, 'A1' as region,
            'female' as sex
          from (values (20, 200), (40, 100)) t(age, population)
      - input: ref('scenario_schedules')
        format: sql
        rows: |
          select *, null::varchar as population_group,
            'main' as scenario, 'activity' as component, 'A1' as area,
            null::varchar as destination, 'female' as sex, value / 2 as lower_value
          from (values (20, 1, 0.5), (20, 2, 0.75), (40, 1, 0.75), (40, 2, 0.75))
            t(age, period, value)
      - input: ref('scenario_weights')
        format: sql
        rows: from (values (2025, 1, 0.5), (2025, 2, 0.5)) t(year, period, date_weight)
      - input: ref('int_regional_factors')
        format: sql
        rows: >-
          select null::varchar as population_group,
          'main' as scenario, 2025 as year, 'activity' as component, 'A1' as region,
          null::varchar as destination, 'female' as sex, 40 as age_from, 45 as age_until,
          null::varchar as pattern, 2 as factor
      - input: ref('scenario_patterns')
        format: sql
        rows: >-
          select null::varchar as population_group,
          '' as scenario, '' as component, '' as pattern, '' as region, '' as sex,
          0 as age, 0 as value, 0 as lower_value where false
      - input: ref('int_observed_prevalence')
        format: sql
        rows: >-
          select '' as region where false
      - input: ref('harmonised_regions')
        format: sql
        rows: >-
          select 'A1' as region, 'A' as country
      - input: ref('scenario_scenarios')
        format: sql
        rows: >-
          select 'main' as scenario
      - input: ref('int_household_shares')
        format: sql
        rows: >-
          select '' as scenario, 0 as year, '' as region, '' as sex, 0 as age, 1 as in_households
          where false
      - input: ref('int_household_levels')
        format: sql
        rows: >-
          select 'A1' as region, 2 as scale
    expect:
      format: csv
      rows: |
        year,age,value
        2025,20,125
        2025,40,100
