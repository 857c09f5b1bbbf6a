models:
  - name: harmonised_stocks
    description: The population on the project's regions and age groups, for every year with data.
    data_tests:
      - finite_and_not_negative:
          name: harmonised_stocks_finite_and_not_negative
          arguments:
            columns: [population]
    columns:
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: population, description: '{{ doc("population") }}'}
      - {name: method, description: '{{ doc("count_method") }}'}

  - name: harmonised_stocks_by_birthplace
    description: >-
      The population by place of birth, for every row of harmonised.stocks and summing to it.
      Empty in a project without such data.
    columns:
      - {name: region, description: '{{ doc("region") }}'}
      - name: birthplace
        description: >-
          `native`, `eu` or `non_eu`; or a group as the data names it.
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: population, description: '{{ doc("population") }}'}
      - name: method
        description: >-
          In a year with counts: `observed`, `prorated`, `residual`, `split`, `extended` or `fitted`.
          In others: `component`; `cohort_` or `period_interpolation` or `_extrapolation`; `cohort_`,
          `period_`, `mixed_` or `weighted_propagation`; nationals and foreigners `added`;
          `borrowed`; or from `citizenship`.
      - name: fitted
        description: Whether the region's figures were fitted to counts by birthplace of that year.

  - name: int_base_population
    description: The stock of the base year, with countries.

  - name: int_single_age_stocks
    description: The stocks by single age, with the method of each age group.

  - name: int_area_stocks
    description: The stocks of each area above the regions, by single age.

  - name: int_birthplace_stocks
    description: >-
      The stocks by birthplace. A region's first row of a year has the method asked for, and the
      gap between its counts and its population.

  - name: int_birthplace_indicators
    description: A row per area, year and birthplace, with its share.

  - name: int_birthplace_diagnostics
    description: What was estimated by birthplace, and where the sources disagree.
