models:
  - name: int_chosen_periods
    description: >-
      The periods of rates or shares that each scenario draws on, with the years in which each
      holds.
    config: {meta: {grain: [population_group, scenario, component, area, pair, sex, year_from]}}

  - name: int_assumption_diagnostics
    description: A row per note on what was assumed on the way from base rates to scenarios.
    config: {meta: {grain: [kind, component, message]}}

  - name: int_base_rate_weights
    description: >-
      Each period's weight in the year before the base year, from which the paths of rules start.
    config: {meta: {grain: [period]}}

  - name: int_assumed_migrants
    description: >-
      The numbers of migrants that the input tables give for a scenario, on the project's regions
      and ages. `national` marks those that were given only for a whole country.
    config:
      meta:
        grain: [population_group, shared, given_for, component, year, region, sex, age]
        needs: [assumed_migrants]

  - name: int_resolved_rules
    description: >-
      What each scenario's rules come to. One run of the engine gives rows of five kinds, which
      views take apart: factor, pattern, path, replacement and note.
    config:
      meta:
        grain: [level, indicator, population_group, scenario, kind, rule, year, component, pattern, area, region, destination, sex, age,
          age_from, message]
        needs: [rules]

  - name: int_regional_factors
    description: >-
      The factors of rules, with those of a whole country repeated for each of its regions.
    config:
      meta:
        grain: [population_group, scenario, year, component, pattern, region, destination, sex, age_from]

  - name: int_yearly_variances
    description: >-
      The variance of the yearly changes in a country's rates, and in its regions' against it.
    config: {meta: {grain: [component, country, part]}}

  - name: scenario_scenarios
    description: A row per scenario.
    config: {meta: {grain: [scenario]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: extends, description: The scenario whose rules apply first.}
      - {name: method, description: '{{ doc("projection_method") }}'}
      - {name: decompose, description: 'Whether `results.decomposition` has it.'}
      - {name: whole_persons, description: 'True where `top_down` rounds to whole persons.'}
      - {name: uncertainty, description: 'The settings of its draws, as JSON; null if it has none.'}
      - {name: base_rates, description: '`reference_years`, or `history` for a forecast from that.'}

  - name: scenario_spreads
    description: The standard deviations by which the draws vary, for each scenario with draws.
    config:
      meta:
        grain: [scenario, country, component]
        needs: [uncertainty]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - name: component
        description: >-
          `fertility`, `mortality`, `internal_migration`, `emigration` or `immigration`.
      - name: national
        description: The standard deviation of a year's change in the logarithm of the rates.
      - {name: national_method, description: '`stated`, `estimated` from history, or `default`.'}
      - name: regional
        description: >-
          That of a region against its country; for internal migration, of its net migration rate.
      - {name: regional_method, description: '`stated`, `estimated` from history, or `default`.'}
      - {name: persistence, description: The share of a deviation that lasts into the next year.}

  - name: scenario_net_spreads
    description: How each region's net migration rate varies, for each scenario with draws.
    config:
      meta:
        grain: [scenario, region]
        needs: [uncertainty]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - name: national
        description: >-
          The least standard deviation of a year's change in the country's net migration rate; 0
          where `scenario.spreads` alone decides.
      - {name: regional, description: That of the region's rate against its country's.}

  - name: int_history_errors
    description: The same two standard deviations, as a region's past errors of forecast give them.
    config:
      meta:
        grain: [region]
        needs: [uncertainty]

  - name: int_history_schedules
    description: Migration as the history of the stocks forecasts it, and the latest fertility.
    config:
      meta:
        grain: [population_group, component, area, destination, sex, age]
        needs: [history]

  - name: int_offered_schedules
    description: All schedules. Those with a `base_rates` hold only in the scenarios that have it.
    config:
      meta:
        grain: [population_group, component, area, destination, sex, age, scenario, year_from, base_rates]

  - name: scenario_years
    description: A row per year with a projected stock.
    config: {meta: {grain: [year]}}
    columns:
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: step, description: '{{ doc("step") }}'}
      - {name: open_age, description: '{{ doc("open_age") }}'}
      - {name: starts_step, description: False for the last year.}

  - name: scenario_schedules
    description: Each scenario's rates, numbers and shares before its rules, by period.
    config: {meta: {grain: [population_group, scenario, component, area, destination, sex, age, period]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - name: component
        description: >-
          As in `harmonised.rates` and `harmonised.shares`; or `net_loss_rates`, the rates that are
          projected in place of the losses in `net_migration`.
      - {name: area, description: 'The region, or for shares as in `harmonised.shares`.'}
      - {name: destination, description: 'Where the movers go, if the row is by destination.'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: The age group's lower bound; null for all ages.}
      - {name: period, description: '{{ doc("period") }}'}
      - {name: value, description: 'As in `harmonised.rates` and `harmonised.shares`.'}
      - {name: lower_value, description: '{{ doc("lower_value") }}'}
      - name: by_cohort
        description: True for death rates whose triangles give each cohort's, without a life table.
      - {name: population_group, description: '{{ doc("rate_group") }}'}

  - name: scenario_weights
    description: How much each period's schedule counts in each step.
    config: {meta: {grain: [period, year]}}
    data_tests:
      - finite_and_not_negative:
          name: scenario_weights_finite_and_not_negative
          arguments:
            columns: [step_weight, date_weight]
    columns:
      - {name: period, description: '{{ doc("period") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - {name: step_weight, description: The mean weight over the step's years.}
      - name: date_weight
        description: The weight at the stock's date, for activity.

  - name: scenario_rules
    description: Each scenario's rules, inherited ones first, with the cells that they reach.
    config:
      meta:
        grain: [scenario, rule]
        needs: [rules]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: rule, description: '{{ doc("rule") }}'}
      - {name: component, description: '{{ doc("rate_component") }}'}
      - name: stated_in
        description: Its place in the project file, or its table's file and row.
      - {name: regions, description: The regions whose rates change.}
      - {name: destinations, description: The destinations that it is limited to; null for all.}
      - {name: sex, description: The sex that it is limited to; null for both.}
      - {name: age_from, description: '{{ doc("age_from") }}'}
      - {name: age_until, description: '{{ doc("age_until") }}'}
      - {name: setting, description: 'What it sets, such as `multiplier` or `tfr`.'}
      - {name: details, description: 'What it states, as JSON.'}
      - {name: population_group, description: 'The group that the rule applies to; null for all.'}

  - name: scenario_multipliers
    description: Each multiplier in each step, of the rules that state one.
    config:
      meta:
        grain: [scenario, rule, year]
        needs: [rules]
    data_tests:
      - finite_and_not_negative:
          name: scenario_multipliers_finite_and_not_negative
          arguments:
            columns: [multiplier]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: rule, description: '{{ doc("rule") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - name: multiplier
        description: The path's mean over the step; for activity, its value at the stock's date.

  - name: scenario_paths
    description: Each rule's path by calendar year, from the year before the base year on.
    config: {meta: {grain: [scenario, rule, area, sex, year]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: rule, description: '{{ doc("rule") }}'}
      - {name: component, description: '{{ doc("rate_component") }}'}
      - {name: setting, description: 'What the value is of, such as `multiplier` or `tfr`.'}
      - name: area
        description: >-
          The country or named area where it holds; null if it is the same in all.
      - {name: sex, description: The sex for which it holds; null for both together.}
      - {name: year, description: The calendar year.}
      - name: value
        description: >-
          In the setting's unit. For `record_gain` a life expectancy; for activity the mean rate
          of the rule's cells on the base population.
      - {name: population_group, description: 'The group that the rule applies to; null for all.'}

  - name: scenario_factors
    description: >-
      What the rules come to in each step. A rate is its schedule × its factor (1 where there is
      none), plus each added age profile of `scenario.patterns` × its factor (0 where there is
      none).
    config: {meta: {grain: [population_group, scenario, year, component, pattern, area, destination, sex, age_from]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - name: component
        description: >-
          As in `scenario.rates`; `system_arrivals`; `internal_destinations`, how far `top_down`
          keeps the observed shares of in-migrants; or `internal_origins`, which is 0 where those
          shares follow the population of the origins.
      - name: pattern
        description: >-
          One of `scenario.patterns`; null for the scenario's own schedule.
      - {name: area, description: 'A region, or a country for all of its regions.'}
      - {name: destination, description: 'Where given, a further factor on the moves to there.'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age_from, description: '{{ doc("age_from") }}'}
      - {name: age_until, description: '{{ doc("age_until") }}'}
      - {name: factor, description: Below zero only for a net loss.}
      - {name: population_group, description: '{{ doc("rate_group") }}'}

  - name: scenario_patterns
    description: The age profiles that rules add, before their factors.
    config: {meta: {grain: [population_group, scenario, pattern, region, sex, age]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: component, description: '{{ doc("rate_component") }}'}
      - name: pattern
        description: >-
          Named after the rule that brings it in. A `convergence` of emigration follows the
          schedule's destinations; other moves have theirs in `scenario.factors`.
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: value, description: 'A rate, a number or a share of migrants.'}
      - {name: lower_value, description: '{{ doc("lower_value") }}'}
      - {name: population_group, description: '{{ doc("rate_group") }}'}

  - name: scenario_national_controls
    description: The official national counts that each `top_down` scenario meets.
    config:
      meta:
        grain: [scenario, country, year, component, sex, age_from, age_until]
        needs: [top_down]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: year, description: '{{ doc("event_year") }}'}
      - name: component
        description: >-
          `births`, `deaths`, `immigration`, `emigration` or `net_migration`.
      - name: sex
        description: >-
          Null for both. For births, the child's.
      - name: age_from
        description: >-
          The first age reached. For births, the mother's.
      - {name: age_until, description: '{{ doc("age_until") }}'}
      - {name: value, description: People in the year.}

  - name: scenario_populations
    description: >-
      The populations that are projected: the groups, or else the whole population. Special
      populations are left out.
    config: {meta: {grain: [region, population_group, sex, age]}}
    columns:
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: population_group, description: '{{ doc("rate_group") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: population, description: The jump-off population.}
      - name: reference_population
        description: The mean population of the reference years, or else the jump-off population.

  - name: int_special_paths
    description: Each scenario's special populations together.
    config:
      meta:
        grain: [scenario, year, region, sex, age]
        needs: [special_population]

  - name: scenario_special_population
    description: The people who are replaced and do not age, at each date of a scenario.
    config: {meta: {grain: [scenario, year, region, population_group, sex, age]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: population_group, description: '{{ doc("rate_group") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: population, description: '{{ doc("population") }}'}
