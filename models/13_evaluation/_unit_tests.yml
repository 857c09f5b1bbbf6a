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
