unit_tests:
  - name: the_population_is_read_from_the_cohorts_of_each_step
    model: results_population
    description: >-
      A cohort starts a step one age group below the one that it reaches. In the final year the two
      oldest cohorts share the open group, 17 + 35 = 52.
    given:
      - input: ref('raw_settings')
        format: sql
        rows: select 5 as step, 5 as open_age, 2030 as final_year
      - input: ref('results_cohort_accounts')
        format: sql
        rows: |
          select *, 'main' as scenario, 'A' as country, 'A1' as region, 'female' as sex
          from (values
            (2020, 0, 0, 18), (2020, 5, 20, 19), (2020, 10, 40, 30),
            (2025, 0, 0, 16), (2025, 5, 18, 17), (2025, 10, 49, 35)
          ) t(year, age_reached, start, "end")
    expect:
      format: csv
      rows: |
        year,age,population
        2020,0,20
        2020,5,40
        2025,0,18
        2025,5,49
        2030,0,16
        2030,5,52

  - name: natural_increase_and_net_migration_make_up_the_change
    model: results_accounts
    description: >-
      Summed over two cohorts, natural increase is 20 - 12 = 8 and net migration is
      (9 - 5) + (4 - 2) + (7 - 10) = 3. Together they are the change, 111 - 100 = 11.
    given:
      - input: ref('scenario_scenarios')
        format: sql
        rows: select 'main' as scenario
      - input: ref('results_cohort_accounts')
        format: sql
        rows: |
          select *, 'main' as scenario, 2020 as year, 'A' as country, 'A1' as region,
            'female' as sex
          from (values
            (0,   20, 1,  2, 1, 1, 0, 1, 2, 20),
            (100, 0,  11, 7, 4, 3, 2, 6, 8, 91)
          ) t(
            start, births, deaths, internal_in, internal_out, system_in, system_out,
            external_in, external_out, "end"
          )
    expect:
      format: csv
      rows: |
        component,value
        start,100
        births,20
        deaths,12
        internal_in,9
        internal_out,5
        system_in,4
        system_out,2
        external_in,7
        external_out,10
        end,111
        natural_increase,8
        net_migration,3
        total_change,11

  - name: a_rate_is_the_weighted_mean_of_its_periods_under_the_rules
    model: scenario_rates
    description: >-
      Fertility in 2025 is 0.75 × 0.25 + 0.25 × 0.5 = 0.3125, and a rule doubles it at age 20 only.
      Another rule adds 16 immigrants, a quarter of them at age 20, which makes 10 + 4 = 14.
    given:
      - input: ref('scenario_schedules')
        format: sql
        rows: |
          select *, null::varchar as population_group,
            'main' as scenario, 'A' as area, null::varchar as destination,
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
          select *, null::varchar as population_group,
            'main' as scenario, 2025 as year, 'A' as region,
            null::varchar as destination, 'female' as sex
          from (values
            ('fertility',   null,     20, 25,  2),
            ('immigration', 'rule 2', 0,  999, 16)
          ) t(component, pattern, age_from, age_until, factor)
      - input: ref('scenario_patterns')
        format: sql
        rows: >-
          select null::varchar as population_group,
          'main' as scenario, 'immigration' as component, 'rule 2' as pattern,
          'A' as region, 'female' as sex, 20 as age, 0.25 as value, 0.125 as lower_value
      - input: ref('harmonised_regions')
        format: sql
        rows: select unnest(['A', 'B']) as region, 'all' as country
      - input: ref('scenario_scenarios')
        format: sql
        rows: select 'main' as scenario, 'movement' as method
      - input: ref('scenario_reference_population')
        format: sql
        rows: select unnest(['A', 'B']) as region, 50 as population
      - input: ref('results_population')
        format: sql
        rows: |
          select *, 'main' as scenario, 2025 as year, 'all' as country
          from (values ('A', 60), ('B', 40)) t(region, population)
      - input: ref('scenario_special_population')
        format: sql
        rows: select '' as region, 0 as population where false
      - input: ref('results_population_by_group')
        format: sql
        rows: >-
          select '' as scenario, 0 as year, 'all' as country, '' as region, '' as population_group,
          0 as population where false
      - input: ref('harmonised_shares')
        format: sql
        rows: >-
          select '' as component where false
    expect:
      format: csv
      rows: |
        component,year,age,value,lower_value
        fertility,2020,20,0.25,0.125
        fertility,2020,25,0.25,0.125
        fertility,2025,20,0.625,0.3125
        fertility,2025,25,0.3125,0.15625
        immigration,2025,20,14,7

  - name: immigrants_settle_by_their_shares_or_by_population
    model: scenario_rates
    description: >-
      A counted 900 immigrants and B 100. In 2020 the shares send 20% of the 1,000 to A. In 2025 they
      are all 0, and A has 60% of the people.
    given:
      - input: ref('scenario_schedules')
        format: sql
        rows: |
          select *, null::varchar as population_group,
            'main' as scenario, 'female' as sex, value / 2 as lower_value
          from (values
            ('immigration',    1, 'A',   null, 20,   900),
            ('immigration',    1, 'B',   null, 20,   100),
            ('world_arrivals', 2, 'all', 'A',  null, 0.2),
            ('world_arrivals', 2, 'all', 'B',  null, 0.8),
            ('world_arrivals', 3, 'all', null, null, 0)
          ) t(component, period, area, destination, age, value)
      - input: ref('scenario_weights')
        format: sql
        rows: |
          select *, 1 as step_weight, 1 as date_weight
          from (values (2020, 1), (2020, 2), (2025, 1), (2025, 3)) t(year, period)
      - input: ref('int_regional_factors')
        format: sql
        rows: >-
          select null::varchar as population_group,
          'other' as scenario, 2025 as year, 'A' as region, null::varchar as destination,
          'female' as sex, 'fertility' as component, 'rule 1' as pattern, 0 as age_from,
          999 as age_until, 0 as factor
      - input: ref('scenario_patterns')
        format: sql
        rows: >-
          select null::varchar as population_group,
          'unused' as scenario, 'fertility' as component, 'rule 1' as pattern,
          'A' as region, 'female' as sex, 20 as age, 0 as value, 0 as lower_value
      - input: ref('harmonised_regions')
        format: sql
        rows: select unnest(['A', 'B']) as region, 'all' as country
      - input: ref('scenario_scenarios')
        format: sql
        rows: select 'main' as scenario, 'movement' as method
      - input: ref('scenario_reference_population')
        format: sql
        rows: select unnest(['A', 'B']) as region, 50 as population
      - input: ref('results_population')
        format: sql
        rows: |
          select *, 'main' as scenario, 2025 as year, 'all' as country
          from (values ('A', 60), ('B', 40)) t(region, population)
      - input: ref('scenario_special_population')
        format: sql
        rows: select '' as region, 0 as population where false
      - input: ref('results_population_by_group')
        format: sql
        rows: >-
          select '' as scenario, 0 as year, 'all' as country, '' as region, '' as population_group,
          0 as population where false
      - input: ref('harmonised_shares')
        format: sql
        rows: >-
          select '' as component where false
    expect:
      format: csv
      rows: |
        year,region,value
        2020,A,200
        2020,B,800
        2025,A,600
        2025,B,400

  - name: an_origin_destination_rate_is_the_out_migration_rate_times_a_share
    model: scenario_migration_rates
    description: >-
      A1's out-migration rate of 0.25 is 0.25 × 0.75 = 0.1875 to A2. A rule doubles the moves to A3,
      0.25 × 0.25 × 2 = 0.125, and takes none from A2.
    given:
      - input: ref('raw_settings')
        format: sql
        rows: select 5 as step, 85 as open_age
      - input: ref('int_rates_without_immigration')
        format: sql
        rows: >-
          select null::varchar as population_group,
          'main' as scenario, 2020 as year, 'internal_migration' as component,
          'A1' as region, null::varchar as destination, 'female' as sex, 20 as age,
          0.25 as value, 0.125 as lower_value
      - input: ref('scenario_schedules')
        format: sql
        rows: |
          select *, null::varchar as population_group,
            'main' as scenario, 'internal_destinations' as component, 'A1' as area,
            'female' as sex, null as age, 1 as period, value / 2 as lower_value
          from (values ('A2', 0.75), ('A3', 0.25)) t(destination, value)
      - input: ref('scenario_weights')
        format: sql
        rows: select 1 as period, 2020 as year, 1 as step_weight
      - input: ref('int_regional_factors')
        format: sql
        rows: >-
          select null::varchar as population_group,
          'main' as scenario, 2020 as year, 'internal_migration' as component,
          'A1' as region, 'A3' as destination, 'female' as sex, 0 as age_from, 999 as age_until,
          null as pattern, 2 as factor
      - input: ref('harmonised_regions')
        format: sql
        rows: select unnest(['A1', 'A2', 'A3']) as region, 'A' as country
      - input: ref('raw_area_hierarchy')
        format: sql
        rows: select 'A1' as region, unnest(['A', 'A1']) as area, 'A' as country
      - input: ref('harmonised_shares')
        format: sql
        rows: >-
          select null::varchar as population_group,
          'internal_destinations' as component, 'A1' as area
    expect:
      format: csv
      rows: |
        origin,destination,age,pooled,value,lower_value
        A1,A2,20,false,0.1875,0.09375
        A1,A3,20,false,0.125,0.0625
