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
