models:
  - name: results_cohort_accounts
    description: >-
      What the engine writes, and all other results come from: a row per scenario, step, region, sex
      and cohort.
    data_tests:
      - finite_and_not_negative:
          name: results_cohort_accounts_finite_and_not_negative
          arguments:
            columns: [start, births, deaths, internal_in, internal_out, system_in, system_out,
              external_in, external_out, end, death_rate, fertility_rate]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - name: age_reached
        description: >-
          The cohort's lowest age at the step's end: 0 for the newborn, open_age + step for the open
          cohort.
      - name: start
        description: People at the step's start.
      - name: births
        description: Births, with the newborn cohort and by their own sex.
      - name: deaths
        description: Deaths.
      - name: internal_in
        description: Arrivals from the country's regions.
      - name: internal_out
        description: Departures to the country's regions.
      - name: system_in
        description: Arrivals from other modelled countries.
      - name: system_out
        description: Departures to other modelled countries.
      - name: external_in
        description: Arrivals from the rest of the world, net gains included.
      - name: external_out
        description: Departures to the rest of the world, net losses included.
      - name: end
        description: People at the step's end.
      - name: exit_scale
        description: 1, or less where exit rates were cut so as to leave nobody negative.
      - name: unmet_loss
        description: Net emigrants who were not there to leave.
      - name: death_rate
        description: >-
          The cohort's deaths per person of mean population over the step, before any cut.
      - name: fertility_rate
        description: The cohort's births per woman of mean population over the step.

  - name: results_population
    description: The projected population, the base year included.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: population, description: '{{ doc("population") }}'}

  - name: results_population_by_type
    description: >-
      The projected population by region type. Each typology covers the whole system, so filter on
      one.
    data_tests:
      - finite_and_not_negative:
          name: results_population_by_type_finite_and_not_negative
          arguments:
            columns: [population]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: typology, description: '{{ doc("typology") }}'}
      - {name: type, description: '{{ doc("type") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: population, description: '{{ doc("population") }}'}

  - name: results_labour_force
    description: Population × activity rates, at the ages that have rates.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: labour_force, description: '{{ doc("labour_force") }}'}

  - name: results_labour_force_by_age_group
    description: The labour force in four broad age groups.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - name: age_group
        description: >-
          `15-24`, `25-39`, `40-64` or `65+`.
      - {name: labour_force, description: '{{ doc("labour_force") }}'}

  - name: results_accounts
    description: Each step's components of change, for all ages together.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - name: component
        description: >-
          `start`, `births`, `deaths`, `internal_in`, `internal_out`, `system_in`, `system_out`,
          `external_in`, `external_out`, `end`, `natural_increase`, `net_migration` or
          `total_change`.
      - name: value
        description: People, over the whole step.

  - name: results_migration_flows
    description: >-
      Migrants by origin and destination: exposures × the scenario's rates.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - name: level
        description: >-
          `internal` (regions) or `international` (countries and `world`).
      - name: origin
        description: The place left; null for arrivals from a pool.
      - name: destination
        description: The place entered; null for departures to a pool.
      - {name: sex, description: '{{ doc("sex") }}'}
      - name: migrants
        description: Moves over the whole step.

  - name: results_indicators
    description: >-
      Indicators for every region, country and type, and for the system. Ratios are plain, not per
      cent, and come from an area's summed people.
    data_tests:
      - finite_and_not_negative:
          name: results_indicators_finite_and_not_negative
          arguments:
            columns: [value]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - name: year
        description: The stock's year; for TFR and life expectancy, the first year of the step.
      - name: level
        description: >-
          `region`, `country`, `type` or `system`.
      - name: typology
        description: The typology, at the level `type`; otherwise null.
      - name: area
        description: The code of the region or country, the type, or `system`.
      - name: indicator
        description: >-
          `population` (whole, `_young`, `_working_age` and `_old`), `median_age`,
          `old_share`, `ydr`, `odr`, `tfr`, `life_expectancy_female`,
          `life_expectancy_male`; with activity rates also `labour_force` (whole and by broad age),
          `eodr`, `lmdr` and `vodr`. Under the scenario `observed`, `birthplace_share_` and a group.
      - name: value
        description: The indicator's value.

  - name: results_runs
    description: What produced each scenario.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: method, description: '{{ doc("projection_method") }}'}
      - name: base_year
        description: The year of the first stock.
      - name: final_year
        description: The year of the last stock.
      - {name: step, description: '{{ doc("step") }}'}
      - {name: open_age, description: '{{ doc("open_age") }}'}
      - name: version
        description: The version of regiopop.
      - name: built_at
        description: When it ran, in UTC.
      - name: checksums
        description: The SHA-256 of each file read.

  - name: results_diagnostics
    description: Whatever was assumed, estimated, dropped or cut.
    columns:
      - name: scenario
        description: The scenario concerned; null for all.
      - name: severity
        description: >-
          `warning` (the build prints it) or `note`.
      - name: kind
        description: A short code for what happened.
      - name: component
        description: The component or table concerned, if it is one.
      - name: message
        description: What happened, and where.

  - name: results_replacement_migration
    description: >-
      The further immigration that a scenario's `replacement` takes in each step.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - name: area
        description: >-
          The country, or the area that the rule names.
      - name: indicator
        description: >-
          What is held.
      - name: target
        description: >-
          Where it is to be at the step's end.
      - name: value
        description: >-
          Where it is. It differs only if the target is passed without further immigration.
      - name: migrants
        description: >-
          People over the step, on top of the other migration. They count in `external_in`.

  - name: results_decomposition
    description: >-
      Growth since the base year by cause, for scenarios with `decompose`. The causes sum to it.
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - name: cause
        description: >-
          `age_structure`, `mortality`, `fertility`, `internal_migration`, `system_migration`,
          `external_migration` or, under `top_down`, `national_controls` and rounding.
      - name: value
        description: >-
          People, descendants included.

  - name: results_compare
    description: >-
      compare(a, b, level := null): two scenarios' indicators and components of change side by
      side, by year and area. The difference is b minus a.
