models:
  - name: int_base_emigration_rates
    description: >-
      The emigration rate at the jump-off, given or pooled, and the population that it applies to.
    config: {meta: {grain: [region, sex, age]}}

  - name: int_counted_system_flows
    description: A year's migrants from one modelled country to another.
    config:
      meta:
        grain: [origin, destination, sex, age]
        needs: [international_migration, destination_shares]

  - name: int_system_balance
    description: >-
      Each country's emigrants and immigrants beside its flows with the other modelled countries.
    config: {meta: {grain: [country, sex, age]}}

  - name: int_external_migration
    description: >-
      Emigration rates, and the numbers of immigrants or net migrants from the rest of the world.
    config: {meta: {grain: [component, region, sex, age]}}

  - name: int_internal_destinations
    description: >-
      The share of each destination in the out-migrants of a region, or of a country's pool.
    config:
      tags: [scenario_rows]
      meta:
        grain: [area, destination, sex, age]

  - name: int_pooled_rates
    description: The rates pooled from events and those given, before any migration is estimated.
    config:
      meta:
        grain: [component, region, destination, scenario, year_from, year_to, sex, age]

  - name: int_pooled_shares
    description: The shares pooled from events and those given, before any migration is estimated.
    config:
      tags: [scenario_rows]
      meta:
        grain: [component, area, destination, scenario, year_from, year_to, sex, age]

  - name: int_pooled_schedules
    description: >-
      The pooled rates and shares together, in the form in which the engine reads schedules.
    config: {meta: {grain: [component, area, destination, scenario, year_from, year_to, sex, age]}}

  - name: int_chosen_transitions
    description: >-
      The changes of residence of the one census that gives each country's internal migration.
    config:
      meta:
        grain: [origin, destination, sex, age_from, age_until]
        needs: [internal_migration, last_residence]

  - name: int_census_stocks
    description: The stock by single age that is nearest to each chosen census.
    config: {meta: {grain: [region, sex, age]}}

  - name: int_internal_migration_coverage
    description: >-
      A row per country with counted internal moves, saying in what detail they are known.
    config:
      meta:
        grain: [country]
        needs: [internal_migration, internal_migration_rates, last_residence]

  - name: int_base_internal_migration
    description: The out-migration rates and destination shares that hold at the jump-off.
    config: {meta: {grain: [component, area, destination, sex, age]}}

  - name: int_estimated_internal_migration
    description: >-
      Schedules of internal migration that are estimated from a census, from margins or by a gravity
      model.
    config:
      meta:
        grain: [component, area, destination, sex, age]
        needs: [internal_migration, internal_migration_rates, last_residence]

  - name: int_estimated_schedules
    description: The pooled schedules, with the estimates of internal migration in place of theirs.
    config: {meta: {grain: [component, area, destination, scenario, year_from, year_to, sex, age]}}

  - name: int_system_flows
    description: >-
      The flows between modelled countries, with a group's share of those that have no groups.
    config:
      meta:
        grain: [origin, destination, sex, age]
        needs: [international_migration, destination_shares]
