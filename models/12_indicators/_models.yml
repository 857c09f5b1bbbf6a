models:
  - name: int_stock_indicators
    description: The indicators of a year's stock, such as the median age and the dependency ratios.
    config: {meta: {grain: [population_group, scenario, year, area_id, indicator]}}

  - name: int_step_indicators
    description: The TFR, the mean age at childbearing and the life expectancies of each step.
    config: {meta: {grain: [population_group, scenario, year, area_id, indicator]}}

  - name: int_quantiles
    description: The quantiles of each scenario's draws.
    config:
      meta:
        grain: [scenario, year, area_id, indicator, quantile]
        needs: [uncertainty]

  - name: results_indicators
    description: >-
      Indicators for every region, country and type, and for the system. Ratios are plain, not per
      cent, and come from an area's summed people.
    config: {meta: {grain: [scenario, year, level, typology, area, indicator]}}
    data_tests:
      - finite_and_not_negative:
          name: results_indicators_finite_and_not_negative
          arguments:
            columns: [value]
            unless: indicator in ('growth_rate', 'crude_net_migration_rate')
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - name: year
        description: The stock's year; for rates and life expectancy, the first year of the step.
      - {name: level, description: '`region`, `country`, `type` or `system`.'}
      - {name: typology, description: 'The typology, at the level `type`; otherwise null.'}
      - {name: area, description: 'The code of the region or country, the type, or `system`.'}
      - name: indicator
        description: >-
          `population` (whole, `_young`, `_working_age` and `_old`), `median_age`,
          `sex_ratio`, `growth_rate`, `crude_birth_rate` (also `_death_` and `_net_migration_`),
          `e65_female` (and `_male`), `old_share`, `ydr`, `odr`, `tfr`, `life_expectancy_female`,
          `life_expectancy_male`; with activity rates also `labour_force` (whole and by broad age),
          `eodr`, `lmdr` and `vodr`. Under the scenario `observed`, `birthplace_share_` and a group.
      - {name: value, description: The indicator's value.}

  - name: int_measures
    description: Each area's indicators and components of change in one list, for `results.compare`.
    config: {meta: {grain: [scenario, year, level, typology, area, measure]}}

  - name: results_compare
    description: >-
      compare(a, b, level := null): two scenarios' indicators and components of change side by side,
      by year and area. The difference is b minus a. If it does not find a file that is attached to
      another database, give that file's name as `attached_as`.
    config: {meta: {grain: [year, level, typology, area, measure]}}

  - name: results_intervals
    description: Quantiles of the draws of each scenario with `uncertainty`, at every level.
    config: {meta: {grain: [scenario, year, level, typology, area, indicator, quantile]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: level, description: '`region`, `country`, `type` or `system`.'}
      - {name: typology, description: 'The typology, at the level `type`; otherwise null.'}
      - {name: area, description: 'The code of the region or country, the type, or `system`.'}
      - name: indicator
        description: As in `results.indicators`, of people, the labour force and their ratios.
      - {name: quantile, description: The share of the draws that lie below the value.}
      - {name: value, description: The indicator's value.}

  - name: results_indicators_by_group
    description: >-
      The indicators of each population group, with its `population_share` of the area's people.
    config:
      meta:
        grain: [scenario, year, level, typology, area, indicator, population_group]
        needs: [groups]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - name: year
        description: The stock's year; for TFR and life expectancy, the first year of the step.
      - {name: level, description: '`region`, `country`, `type` or `system`.'}
      - {name: typology, description: 'The typology, at the level `type`; otherwise null.'}
      - {name: area, description: 'The code of the region or country, the type, or `system`.'}
      - name: indicator
        description: >-
          `population` (whole, `_young`, `_working_age` and `_old`), `median_age`,
          `old_share`, `ydr`, `odr`, `tfr`, `life_expectancy_female`,
          `life_expectancy_male`; with activity rates also `labour_force` (whole and by broad age),
          `eodr`, `lmdr` and `vodr`. Under the scenario `observed`, `birthplace_share_` and a group.
      - {name: value, description: The indicator's value.}
      - {name: population_group, description: '{{ doc("population_group") }}'}

  - name: int_derived_indicators
    description: Households, their size, dwellings and the derived measures of each area.
    config:
      meta:
        grain: [scenario, year, population_group, area_id, indicator]
        needs: [households, headship_rates, prevalence_rates]

  - name: results_controls
    description: >-
      What each control asked for at each date, what was reached, and how many migrants it took.
    config: {meta: {grain: [scenario, year, level, area, measure]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - name: level
        description: >-
          `region`, `parent`, `country`, `type` or `system`.
      - name: typology
        description: >-
          The typology of a type, and otherwise null.
      - name: area
        description: >-
          The area that is controlled.
      - name: measure
        description: >-
          `population`, `households`, `dwellings` or `labour_force`.
      - name: target
        description: >-
          The control, or its straight line between the years given.
      - name: reached
        description: >-
          The same measure in the results.
      - name: migrants
        description: >-
          The people added, or taken away if negative, in the step that ends in `year`.

  - name: int_crude_rates
    description: Each area's crude rates and growth rate, per person and year of a step.
    config: {meta: {grain: [scenario, year, population_group, area_id, indicator]}}

  - name: results_life_tables
    description: >-
      The life table of each step, area and sex, from 100,000 births. Its ex at birth and at 65 are
      the indicators'. It is worked out when it is queried, so filter it in a large project.
    config: {meta: {grain: [scenario, year, level, typology, area, sex, age]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - name: level
        description: >-
          `region`, `country`, `type` or `system`.
      - name: typology
        description: >-
          The typology, at the level `type`; otherwise null.
      - name: area
        description: >-
          The code of the region or country, the type, or `system`.
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - name: mx
        description: >-
          Deaths per person-year in the age group.
      - name: qx
        description: >-
          The probability of dying in the age group.
      - name: lx
        description: >-
          The survivors at its lower bound.
      - name: person_years
        description: >-
          The years lived in it.
      - name: ex
        description: >-
          The life expectancy at its lower bound.
