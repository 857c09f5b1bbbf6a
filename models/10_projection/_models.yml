models:
  - name: int_national_projection
    description: >-
      The national accounts of top-down scenarios, in rows with a country, and their ex-ante
      indicators, in rows with an area_id.
    config:
      meta:
        grain: [scenario, year, country, sex, age_reached, area_id, indicator]
        needs: [top_down]

  - name: results_cohort_accounts
    description: >-
      The accounts of the cohort-component projection, from which all other results come. It has a
      row per scenario, step, region, sex and cohort.
    config: {meta: {grain: [scenario, year, region, sex, age_reached]}}
    data_tests:
      - finite_and_not_negative:
          name: results_cohort_accounts_finite_and_not_negative
          arguments:
            columns: [start, births, deaths, internal_in, internal_out, system_in, system_out,
              external_in, external_out, end, death_rate, fertility_rate, lower_death_rate]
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
      - {name: start, description: People at the step's start.}
      - {name: births, description: 'Births, with the newborn cohort and by their own sex.'}
      - {name: deaths, description: Deaths.}
      - {name: internal_in, description: In-migrants from the country's regions.}
      - {name: internal_out, description: Out-migrants to the country's regions.}
      - {name: system_in, description: Immigrants from other modelled countries.}
      - {name: system_out, description: Emigrants to other modelled countries.}
      - {name: external_in, description: 'Immigrants from the rest of the world, net gains included.'}
      - name: external_out
        description: Emigrants to the rest of the world, net losses included.
      - {name: end, description: People at the step's end.}
      - name: exit_scale
        description: 1, or less where exit rates were cut so as to leave nobody negative.
      - {name: unmet_loss, description: Net emigrants who were not there to leave.}
      - name: death_rate
        description: >-
          The cohort's deaths per person of mean population over the step, before any cut.
      - name: fertility_rate
        description: The cohort's births per woman of mean population over the step.
      - name: lower_death_rate
        description: The part of `death_rate` in the lower Lexis triangle, and so at the age reached.

  - name: results_population
    description: The projected population, the base year included.
    config: {meta: {grain: [scenario, year, region, sex, age]}}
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
    config: {meta: {grain: [scenario, year, typology, type, sex, age]}}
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

  - name: results_accounts
    description: Each step's components of change, for all ages together.
    config: {meta: {grain: [scenario, year, region, sex, component]}}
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
      - {name: value, description: 'People, over the whole step.'}

  - name: results_migration_flows
    description: >-
      Migrants by origin and destination: exposures × the scenario's rates.
    config: {meta: {grain: [scenario, year, level, origin, destination, sex]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - name: level
        description: >-
          `internal` (regions and `rest_of_country`) or `international` (countries and `world`).
      - {name: origin, description: The place left; null for in-migrants from a pool.}
      - {name: destination, description: The place entered; null for out-migrants to a pool.}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: migrants, description: Moves over the whole step.}

  - name: results_runs
    description: What produced each scenario.
    config: {meta: {grain: [scenario]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: method, description: '{{ doc("projection_method") }}'}
      - {name: base_year, description: The year of the first stock.}
      - {name: final_year, description: The year of the last stock.}
      - {name: step, description: '{{ doc("step") }}'}
      - {name: open_age, description: '{{ doc("open_age") }}'}
      - {name: version, description: The version of regiopop.}
      - {name: built_at, description: 'When it ran, in UTC.'}
      - {name: checksums, description: The SHA-256 of each file read.}

  - name: results_replacement_migration
    description: The further immigration that a scenario's `replacement` takes in each step.
    config: {meta: {grain: [scenario, year, area]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - {name: area, description: 'The country, or the area that the rule names.'}
      - {name: indicator, description: What is held.}
      - {name: target, description: Where it is to be at the step's end.}
      - name: value
        description: >-
          Where it is. It differs only if the target is passed without further immigration.
      - name: migrants
        description: >-
          People over the step, on top of the other migration. They count in `external_in`.

  - name: results_decomposition
    description: >-
      Growth since the base year by cause, for scenarios with `decompose`. The causes sum to it.
    config:
      meta:
        grain: [scenario, year, region, cause]
        needs: [decompose]
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - name: cause
        description: >-
          `age_structure`, `mortality`, `fertility`, `internal_migration`, `system_migration`,
          `external_migration` or, under `top_down`, `national_controls` and rounding.
      - {name: value, description: 'People, descendants included.'}

  - name: scenario_national_accounts
    description: >-
      The national projection that a `top_down` scenario's regions sum to, by sex and cohort.
    config: {meta: {grain: [scenario, year, country, sex, age_reached]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age_reached, description: 'As in `results.cohort_accounts`.'}
      - {name: start, description: 'As in `results.cohort_accounts`.'}
      - {name: births, description: 'As in `results.cohort_accounts`.'}
      - {name: deaths, description: 'As in `results.cohort_accounts`.'}
      - {name: system_in, description: 'As in `results.cohort_accounts`.'}
      - {name: system_out, description: 'As in `results.cohort_accounts`.'}
      - {name: external_in, description: 'As in `results.cohort_accounts`.'}
      - {name: external_out, description: 'As in `results.cohort_accounts`.'}
      - {name: end, description: 'As in `results.cohort_accounts`.'}
      - {name: children, description: Births to the women of the cohort.}
      - {name: unmet_loss, description: 'As in `results.cohort_accounts`.'}
      - {name: internal_in, description: 'Arrivals from the rest of a country, in a part of one.'}
      - {name: internal_out, description: 'Departures for the rest of a country, in a part of one.'}

  - name: scenario_rates
    description: >-
      Each step's annual age-specific rates and numbers of migrants under the rules. Rules that name
      destinations may act on shares, and so show only in `scenario.migration_rates`.
    config: {meta: {grain: [population_group, scenario, year, component, region, destination, sex, age]}}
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
      - {name: population_group, description: '{{ doc("rate_group") }}'}

  - name: scenario_migration_rates
    description: >-
      Each step's annual rates by origin and destination. It is large: filter it.
    config: {meta: {grain: [population_group, scenario, year, component, origin, destination, sex, age]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - {name: component, description: '`internal_migration` or `emigration`.'}
      - {name: origin, description: The region left.}
      - {name: destination, description: 'A region, `rest_of_country`, a country or `world`.'}
      - {name: pooled, description: True where the move goes through the country's pool.}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: value, description: Moves per person and year.}
      - {name: lower_value, description: '{{ doc("lower_value") }}'}
      - {name: population_group, description: '{{ doc("rate_group") }}'}

  - name: results_cohort_accounts_by_group
    description: >-
      The cohort accounts of each population group. Births are in the child's group, and fertility
      rates in the mother's.
    config:
      meta:
        grain: [scenario, year, region, sex, age_reached, population_group]
        needs: [groups]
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
      - {name: start, description: People at the step's start.}
      - {name: births, description: 'Births, with the newborn cohort and by their own sex.'}
      - {name: deaths, description: Deaths.}
      - {name: internal_in, description: In-migrants from the country's regions.}
      - {name: internal_out, description: Out-migrants to the country's regions.}
      - {name: system_in, description: Immigrants from other modelled countries.}
      - {name: system_out, description: Emigrants to other modelled countries.}
      - {name: external_in, description: 'Immigrants from the rest of the world, net gains included.'}
      - name: external_out
        description: Emigrants to the rest of the world, net losses included.
      - {name: end, description: People at the step's end.}
      - name: exit_scale
        description: 1, or less where exit rates were cut so as to leave nobody negative.
      - {name: unmet_loss, description: Net emigrants who were not there to leave.}
      - name: death_rate
        description: >-
          The cohort's deaths per person of mean population over the step, before any cut.
      - name: fertility_rate
        description: The cohort's births per woman of mean population over the step.
      - name: lower_death_rate
        description: The part of `death_rate` in the lower Lexis triangle, and so at the age reached.
      - {name: population_group, description: '{{ doc("population_group") }}'}
      - {name: group_in, description: People who joined the group from another.}
      - {name: group_out, description: People who left the group for another.}

  - name: results_accounts_by_group
    description: >-
      Each group's components of change, with `group_in` and `group_out` for those who change group.
    config:
      meta:
        grain: [scenario, year, region, sex, component, population_group]
        needs: [groups]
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
      - {name: value, description: 'People, over the whole step.'}
      - {name: population_group, description: '{{ doc("population_group") }}'}

  - name: results_population_by_group
    description: The projected population of each group. Empty in a project without groups.
    config: {meta: {grain: [scenario, year, region, sex, age, population_group]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: population, description: '{{ doc("population") }}'}
      - {name: population_group, description: '{{ doc("population_group") }}'}

  - name: int_summed_cohort_accounts
    description: The groups' cohort accounts, added up.
    config: {meta: {grain: [scenario, year, region, sex, age_reached]}}

  - name: int_rates_without_immigration
    description: The other rows of scenario.rates, in a view that DuckDB plans far faster.
    config: {meta: {grain: [scenario, year, component, region, destination, population_group, sex, age]}}

  - name: int_ordinary_accounts
    description: The cohort accounts of the groups, or else of the whole population, less special ones.
    config: {meta: {grain: [scenario, year, region, population_group, sex, age_reached]}}

  - name: int_projected_population
    description: The projected population of the groups, or else the whole population.
    config: {meta: {grain: [scenario, year, region, population_group, sex, age]}}

  - name: scenario_base_population
    description: The jump-off population, from which every scenario starts.
    config: {meta: {grain: [region, sex, age]}}
    columns:
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: population, description: '{{ doc("population") }}'}

  - name: scenario_reference_population
    description: The mean population of the reference years, which weights regions in their nation.
    config: {meta: {grain: [region, sex, age]}}
    columns:
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: population, description: '{{ doc("population") }}'}
