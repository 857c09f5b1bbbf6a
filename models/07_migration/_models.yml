models:
  - name: int_base_emigration_rates
    description: The benchmark's emigration rate and population by region, sex and age group.

  - name: int_system_flows
    description: Annual flows between modelled countries, by sex and age group.

  - name: int_system_balance
    description: Each country's totals beside its flows inside the system, by sex and age group.

  - name: int_external_migration
    description: >-
      Emigration rates, and numbers for the rest of the world, by region, sex and age group.

  - name: int_internal_destinations
    description: Shares of internal migrants by origin or pool, destination, sex and age group.

  - name: int_pooled_rates
    description: The rates pooled from events, and those given, before any estimate of migration.

  - name: int_pooled_shares
    description: The shares pooled from events, and those given.

  - name: int_pooled_schedules
    description: Pooled rates and shares in one table, as the engine reads schedules.

  - name: int_chosen_transitions
    description: The census that gives each country's internal migration.

  - name: int_census_stocks
    description: The stock nearest to each chosen census.

  - name: int_internal_migration_coverage
    description: A row per country with counted moves, saying in what detail.

  - name: int_base_internal_migration
    description: People and arrivals by region, sex and age, for fitting a matrix.

  - name: int_estimated_internal_migration
    description: Schedules of internal migration from censuses, margins or a gravity model.

  - name: int_estimated_schedules
    description: The pooled schedules, replaced where int_estimated_internal_migration has rows.
