models:
  - name: int_backtest_projections
    description: >-
      What the project and the simple models projected from each past year. A row without a sex is a
      quantile of the region's total.
    config:
      meta:
        grain: [population_group, base_year, model, year, region, sex, age, quantile]
        needs: [backtest]

  - name: int_base_vital_ranges
    description: The lowest and highest TFR and life expectancy that a region's base rates give.
    config: {meta: {grain: [region, indicator]}}

  - name: int_implausible_results
    description: >-
      A region's projected values that lie outside the range, from `low` to `high`, that its own
      past makes plausible.
    config: {meta: {grain: [scenario, region, year, indicator]}}

  - name: int_plausibility_diagnostics
    description: A warning for each indicator that has implausible values, with the worst of them.
    config: {meta: {grain: [message]}}

  - name: results_diagnostics
    description: Whatever was assumed, estimated, dropped or cut.
    config: {meta: {grain: [scenario, kind, component, message]}}
    columns:
      - {name: scenario, description: The scenario concerned; null for all.}
      - {name: severity, description: '`warning` (the build prints it) or `note`.'}
      - {name: kind, description: A short code for what happened.}
      - {name: component, description: 'The component or table concerned, if it is one.'}
      - {name: message, description: 'What happened, and where.'}

  - name: results_backtests
    description: Projections from past years on what was known then, beside what happened.
    config:
      meta:
        grain: [base_year, model, year, region, sex, age]
        needs: [backtest]
    columns:
      - &base_year {name: base_year, description: The year that the projection started from.}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - &model
        name: model
        description: A scenario, or `no_change`, `linear` or `hamilton_perry`.
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - &age {name: age, description: '{{ doc("age") }}'}
      - {name: projected, description: The people projected.}
      - {name: observed, description: The people in `harmonised.stocks`.}

  - name: results_backtest_errors
    description: The errors of each model, base year and horizon.
    config: {meta: {grain: [model, base_year, horizon]}}
    columns:
      - *model
      - *base_year
      - &horizon {name: horizon, description: Years from the base year.}
      - &regions {name: regions, description: How many regions were observed.}
      - &median
        name: median_ape
        description: The median of the absolute errors of the regions' totals, in per cent.
      - &mean {name: mean_ape, description: Their mean.}
      - &weighted
        name: weighted_error
        description: Absolute errors summed by region, sex and age, in per cent of the people.
      - &bias {name: bias, description: 'Projected less observed, in per cent of the observed.'}

  - name: results_backtest_errors_by_age
    description: The errors in each age group.
    config: {meta: {grain: [model, base_year, horizon, age]}}
    columns: [*model, *base_year, *horizon, *age, *regions, *median, *mean, *weighted, *bias]

  - name: results_backtest_errors_by_size
    description: The errors by the regions' population in the base year.
    config: {meta: {grain: [model, base_year, horizon, size]}}
    columns:
      - *model
      - *base_year
      - *horizon
      - {name: size, description: 'The lower bound: 0, 10,000, 100,000 or 1,000,000 people.'}
      - *regions
      - *median
      - *mean
      - *weighted
      - *bias

  - name: results_backtest_errors_by_type
    description: The errors of the regions of each type.
    config: {meta: {grain: [model, base_year, horizon, typology, type]}}
    columns:
      - *model
      - *base_year
      - *horizon
      - {name: typology, description: '{{ doc("typology") }}'}
      - {name: type, description: '{{ doc("type") }}'}
      - *regions
      - *median
      - *mean
      - *weighted
      - *bias

  - name: results_backtest_coverage
    description: How the 80% intervals of the regions' totals fared, for scenarios with draws.
    config:
      meta:
        grain: [model, base_year, horizon]
        needs: [backtest]
    columns:
      - *model
      - *base_year
      - *horizon
      - *regions
      - {name: coverage, description: 'The regions that came to lie within theirs, in per cent.'}
      - {name: median_width, description: 'From low to high, in per cent of the observed people.'}

  - name: results_comparisons
    description: >-
      Each of the other projections beside each scenario and what happened, at the detail that it
      has. Within a name, scenario and year, nobody is counted twice.
    config:
      meta:
        grain: [name, scenario, year, region, sex, age]
        needs: [other_projections]
    columns:
      - {name: name, description: The other projection.}
      - {name: scenario, description: The scenario beside it; null if the project projects none.}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: region, description: 'The code of a region, of a parent area or of a country.'}
      - {name: sex, description: '`female` or `male`; null for both.'}
      - name: age
        description: >-
          The lower bound of the finest age group that both projections can be summed to; null for
          all ages.
      - {name: theirs, description: The people in the other projection.}
      - {name: ours, description: The people in the scenario; null in a year that it does not have.}
      - name: observed
        description: >-
          The people in `harmonised.stocks`; null if a region's stock of that year is missing or
          interpolated.

  - name: results_backtests_by_group
    description: >-
      The back-tests' cells for each population group. The simple models project each group alone.
    config: {meta: {grain: [base_year, model, year, region, sex, age, population_group]}}
    columns:
      - *base_year
      - {name: year, description: '{{ doc("stock_year") }}'}
      - *model
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - *age
      - {name: projected, description: The people projected.}
      - {name: observed, description: The people in `harmonised.stocks`.}
      - {name: population_group, description: '{{ doc("population_group") }}'}

  - name: results_backtest_errors_by_group
    description: The back-tests' errors for each population group.
    config: {meta: {grain: [model, base_year, horizon, population_group]}}
    columns:
      - *model
      - *base_year
      - *horizon
      - *regions
      - *median
      - *mean
      - *weighted
      - *bias
      - {name: population_group, description: '{{ doc("population_group") }}'}

  - name: int_planning_diagnostics
    description: What was assumed of households, derived measures and special populations.
    config:
      meta:
        grain: [scenario, kind, component]
        needs: [households, headship_rates, institutional_population, prevalence_rates,
                special_population, activity_rules]
