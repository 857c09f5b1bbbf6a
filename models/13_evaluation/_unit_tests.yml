unit_tests:
  - name: errors_of_regional_totals_and_of_age_groups
    model: results_backtest_errors
    description: >-
      The regions' totals are out by 0, 12.5 and 62.5 per cent, since A's two errors cancel. They do
      not in the weighted error, (16 + 16 + 8 + 40) / 256; the bias is (8 - 40) / 256.
    given:
      - input: ref('results_backtests')
        format: sql
        rows: |
          select *, 'main' as model, 2010 as base_year, 2015 as year
          from (values
            ('A', 0, 80, 64),
            ('A', 5, 48, 64),
            ('B', 0, 72, 64),
            ('C', 0, 24, 64)
          ) t(region, age, projected, observed)
    expect:
      format: csv
      rows: |
        horizon,regions,median_ape,mean_ape,weighted_error,bias
        5,3,12.5,25,31.25,-12.5

  - name: coverage_is_the_share_of_regions_within_their_interval
    model: results_backtest_coverage
    description: >-
      A's 60 + 68 people lie within its 80% interval and C's on the bound, as do D's, but B's lie
      below: 3 of 4. The widths are 32 / 128, 8 / 64, 32 / 64 and 8 / 32, with a median of a quarter.
    given:
      - input: ref('int_backtest_projections')
        format: sql
        rows: |
          select *, 'main' as model, 2010 as base_year, 2015 as year
          from (values
            ('A', 0.1, 112), ('A', 0.9, 144), ('A', 0.5, 130),
            ('B', 0.1, 72),  ('B', 0.9, 80),
            ('C', 0.1, 64),  ('C', 0.9, 96),
            ('D', 0.1, 24),  ('D', 0.9, 32)
          ) t(region, quantile, projected)
      - input: ref('results_backtests')
        format: sql
        rows: |
          select *, 'main' as model, 2010 as base_year, 2015 as year
          from (values ('A', 60), ('A', 68), ('B', 64), ('C', 64), ('D', 32)) t(region, observed)
    expect:
      format: csv
      rows: |
        horizon,regions,coverage,median_width
        5,4,75,25

  - name: the_range_spans_the_periods_of_the_base_rates
    model: int_base_vital_ranges
    description: Rates of 0.25 and 0.5 in one five-year group give TFRs of 1.25 and 2.5.
    given:
      - input: ref('raw_settings')
        format: sql
        rows: select 5 as step, 85 as open_age
      - input: ref('harmonised_rates')
        format: sql
        rows: >-
          select null::varchar as population_group, 'A' as region, 'fertility' as component,
          'female' as sex, 25 as age, null as scenario, unnest([2010, 2015]) as year_from,
          unnest([0.25, 0.5])::double as value
    expect:
      format: csv
      rows: |
        region,indicator,lowest,highest
        A,tfr,1.25,2.5

  - name: results_are_held_against_the_regions_own_past
    model: int_implausible_results
    description: >-
      Both regions had 10,000 people of each sex, a TFR of 2 and 400 births. A stays so.
      B's TFR is beyond 1.75 x 2, its births jump beyond 1.2 x 400 + 80, it grows by 14% a year,
      and its men come to outnumber its women by three to one.
    given:
      - input: ref('raw_settings')
        format: sql
        rows: select 2020 as base_year, 2025 as final_year, 5 as step, 85 as open_age
      - input: ref('results_indicators')
        format: sql
        rows: |
          select *, 'main' as scenario, 'region' as level
          from (values
            ('A', 2020, 'tfr', 2), ('A', 2020, 'population', 20000), ('A', 2025, 'population', 20000),
            ('B', 2020, 'tfr', 4), ('B', 2020, 'population', 20000), ('B', 2025, 'population', 40000)
          ) t(area, year, indicator, value)
      - input: ref('int_base_vital_ranges')
        format: sql
        rows: select unnest(['A', 'B']) as region, 'tfr' as indicator, 2 as lowest, 2 as highest
      - input: ref('harmonised_stocks')
        format: sql
        rows: |
          select *, 10000 as population
          from unnest(['A', 'B']) r(region), unnest(['female', 'male']) s(sex),
            unnest([2019, 2020]) y(year)
      - input: ref('int_excluded_years')
        format: sql
        rows: select 'deaths' as input_table, 'A' as region, 2019 as year
      - input: ref('int_accepted_events')
        format: sql
        rows: >-
          select unnest(['A', 'B']) as region, 'births' as component, 2019 as year, 400 as events,
          'observed' as method
      - input: ref('results_accounts')
        format: sql
        rows: |
          select *, 'main' as scenario, 'X' as country, 2020 as year
          from (values
            ('A', 'births', 'female', 2000), ('A', 'end', 'female', 10000), ('A', 'end', 'male', 10000),
            ('B', 'births', 'female', 4000), ('B', 'end', 'female', 10000), ('B', 'end', 'male', 30000)
          ) t(region, component, sex, value)
    expect:
      format: csv
      rows: |
        region,indicator,year
        B,tfr,2020
        B,births,2020
        B,growth,2020
        B,sex_ratio,2025

  - name: ours_and_the_stocks_are_summed_to_their_cells
    model: results_comparisons
    description: >-
      Each sex and age has 1 person in A and 10 in B in the scenario, and twice that in the stocks.
      The country's six cells in each make 66 and 132. A's women of 5 and over are two cells. In
      2025 B was not counted, and 2022 is between steps and interpolated.
    given:
      - input: ref('raw_settings')
        format: sql
        rows: select 5 as step, 10 as open_age
      - input: ref('scenario_scenarios')
        format: sql
        rows: select 'main' as scenario
      - input: ref('raw_area_hierarchy')
        format: sql
        rows: from (values ('A', 'A'), ('A', 'X'), ('B', 'B'), ('B', 'X')) t(region, area)
      - input: ref('raw_other_projections')
        format: sql
        rows: |
          from (values
            ('totals', 'X', null, 2020, 0, 999, 70),
            ('totals', 'X', null, 2022, 0, 999, 71),
            ('totals', 'X', null, 2025, 0, 999, 72),
            ('ages', 'A', 'female', 2025, 0, 5, 3),
            ('ages', 'A', 'female', 2025, 5, 999, 5)
          ) t(name, region, sex, year, age_from, age_until, value)
      - input: ref('results_population')
        format: sql
        rows: |
          select *, 'main' as scenario
          from (values ('A', 1), ('B', 10)) r(region, population), (values (2020), (2025)) y(year),
            (values ('female'), ('male')) s(sex), (values (0), (5), (10)) a(age)
      - input: ref('harmonised_stocks')
        format: sql
        rows: |
          from (values
            ('A', 2020, 2, 'observed'), ('B', 2020, 20, 'observed'), ('A', 2025, 2, 'observed'),
            ('A', 2022, 2, 'interpolated'), ('B', 2022, 20, 'observed')
          ) r(region, year, population, method),
            (values ('female'), ('male')) s(sex), (values (0), (5), (10)) a(age)
    expect:
      format: csv
      rows: |
        name,scenario,year,region,sex,age,theirs,ours,observed
        totals,main,2020,X,,,70,66,132
        totals,main,2022,X,,,71,,
        totals,main,2025,X,,,72,66,
        ages,main,2025,A,female,0,3,1,2
        ages,main,2025,A,female,5,5,2,4
