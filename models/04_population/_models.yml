models:
  - name: harmonised_stocks
    description: The population on the project's regions and age groups, for every year with data.
    config: {meta: {grain: [region, sex, age, year]}}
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
      The population by place of birth, for every row of harmonised.stocks and summing to it. Empty
      in a project without such data.
    config: {meta: {grain: [region, birthplace, sex, age, year]}}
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
        description: Whether the region's stocks were fitted to counts by birthplace of that year.

  - name: int_base_population
    description: >-
      The jump-off population, which is the stock of the base year, with each region's country.
    config: {meta: {grain: [region, sex, age]}}

  - name: int_single_age_stocks
    description: >-
      The stocks by single age, with the method by which each age group was made. `split` marks the
      ages that were counted only together with others.
    config: {meta: {grain: [region, sex, age, year]}}

  - name: int_birthplace_stocks
    description: >-
      The stocks by birthplace. A region's first row of a year also has the method that was asked
      for, and the gap between its counts by birthplace and its population.
    config:
      meta:
        grain: [region, birthplace, sex, age, year]
        needs: [population_by_birthplace, population_by_citizenship]

  - name: int_birthplace_indicators
    description: Each birthplace's share of an area's people in a year.
    config: {meta: {grain: [area_id, year, indicator]}}

  - name: int_birthplace_diagnostics
    description: A row per note on what was estimated by birthplace, or on sources that disagree.
    config:
      meta:
        grain: [kind, message]
        needs: [population_by_birthplace, population_by_citizenship]

  - name: int_stocks
    description: The population on the project's age groups.
    config: {meta: {grain: [region, sex, age, year]}}

  - name: int_counted_stocks
    description: >-
      The population by single age as it was counted or interpolated. Where there are groups, the
      whole population is their sum.
    config: {meta: {grain: [region, sex, age, year]}}

  - name: harmonised_stocks_by_group
    description: >-
      The population by group, which sums to harmonised.stocks. Empty in a project without groups.
    config: {meta: {grain: [region, sex, age, year, population_group]}}
    columns:
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: population, description: '{{ doc("population") }}'}
      - {name: method, description: '{{ doc("count_method") }}'}
      - {name: population_group, description: '{{ doc("population_group") }}'}

  - name: int_special_stocks
    description: The special populations together, in every year that has a population.
    config:
      meta:
        grain: [region, sex, age, year]
        needs: [special_population]

  - name: int_ordinary_stocks
    description: The population without its special populations.
    config: {meta: {grain: [region, sex, age, year]}}

  - name: int_institutional_counts
    description: The people who live in no household, beside the whole population of that year.
    config:
      meta:
        grain: [region, sex, age, year]
        needs: [institutional_population]
