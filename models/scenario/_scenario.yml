models:
  - name: scenario_scenarios
    description: A row per scenario.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - name: extends
        description: The scenario whose rules apply first.
      - {name: method, description: '{{ doc("projection_method") }}'}

  - name: scenario_years
    description: A row per year with a projected stock.
    columns:
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: step, description: '{{ doc("step") }}'}
      - {name: open_age, description: '{{ doc("open_age") }}'}
      - name: starts_step
        description: False for the last year.

  - name: scenario_base_population
    description: The population from which every scenario starts.
    columns:
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: population, description: '{{ doc("population") }}'}

  - name: scenario_schedules
    description: Each scenario's rates, numbers and shares before its rules, by period.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - name: component
        description: As in `harmonised.rates` and `harmonised.shares`.
      - name: area
        description: The region, or for shares as in `harmonised.shares`.
      - name: destination
        description: Where the movers go, if the figure is by destination.
      - {name: sex, description: '{{ doc("sex") }}'}
      - name: age
        description: The age group's lower bound; null for all ages.
      - {name: period, description: '{{ doc("period") }}'}
      - name: value
        description: As in `harmonised.rates` and `harmonised.shares`.
      - {name: lower_value, description: '{{ doc("lower_value") }}'}

  - name: scenario_weights
    description: How much each period's schedule counts in each step.
    data_tests:
      - finite_and_not_negative:
          name: scenario_weights_finite_and_not_negative
          arguments:
            columns: [step_weight, date_weight]
    columns:
      - {name: period, description: '{{ doc("period") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - name: step_weight
        description: The mean weight over the step's years.
      - name: date_weight
        description: The weight at the stock's date, for activity.

  - name: scenario_rules
    description: Each scenario's rules, inherited ones first, with the cells that they reach.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: rule, description: '{{ doc("rule") }}'}
      - {name: component, description: '{{ doc("rate_component") }}'}
      - name: stated_in
        description: Its place in the project file.
      - name: regions
        description: The regions whose figures change.
      - name: destinations
        description: The destinations that it is limited to; null for all.
      - name: sex
        description: The sex that it is limited to; null for both.
      - {name: age_from, description: '{{ doc("age_from") }}'}
      - {name: age_until, description: '{{ doc("age_until") }}'}

  - name: scenario_multipliers
    description: Each rule's multiplier in each step.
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

  - name: scenario_rates
    description: >-
      Schedules × weights × multipliers: each step's annual figures. Rules that name destinations
      act on shares, and show in `scenario.migration_rates`.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - {name: component, description: '{{ doc("rate_component") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: destination, description: '{{ doc("rate_destination") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: value, description: '{{ doc("rate_value") }}'}
      - {name: lower_value, description: '{{ doc("lower_value") }}'}

  - name: scenario_migration_rates
    description: >-
      Each step's annual rates by origin and destination. It is large: filter it.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - name: component
        description: >-
          `internal_migration` or `emigration`.
      - name: origin
        description: The region left.
      - name: destination
        description: A region, a country or `world`.
      - name: pooled
        description: True where the move goes through the country's pool.
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - name: value
        description: Moves per person and year.
      - {name: lower_value, description: '{{ doc("lower_value") }}'}
