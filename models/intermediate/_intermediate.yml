models:
  - name: int_counts
    description: >-
      A row per count of an area, component and year, with internal flows summed by origin.
  - name: int_model_patterns
    description: Model age patterns by sex and single age, for figures without ages.
  - name: int_ages
    description: A row per sex and single age, with its age group and its share of that group.
  - name: int_base_population
    description: The stock of the base year, with countries.
  - name: int_pooled_years
    description: A row per component, region and year that is pooled, and why that year.
  - name: int_benchmarks
    description: Pooled rates and annual numbers by component, region, sex and age group.
  - name: int_given_rates
    description: Rates given directly, on the project's age groups.
  - name: int_regional_rates
    description: Given rates by region, each from the smallest area that has some.
  - name: int_given_shares
    description: Shares given directly, on the project's age groups and summing to 1.
  - name: int_emigrants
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
  - name: int_schedules
    description: The harmonised rates and shares as one table.
  - name: int_chosen_periods
    description: A row per scenario, series and period that the scenario draws on.
  - name: int_memberships
    description: A row per region and area for which indicators are made.
  - name: int_stock_indicators
    description: Indicators of a year's stock, by scenario and area.
  - name: int_step_indicators
    description: TFR and life expectancy by scenario, step and area.
  - name: int_count_diagnostics
    description: What was estimated on the way from counts to benchmarks.
  - name: int_assumption_diagnostics
    description: What was assumed on the way from benchmarks to scenarios.
