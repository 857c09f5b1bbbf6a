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
  - name: int_stocks
    description: The stocks by single age, with the method of each age group.
  - name: int_area_stocks
    description: The stocks of each area above the regions, by single age.
  - name: int_counted_activity
    description: Activity rates by area and age group, from counts of the labour force.
  - name: int_rate_rows
    description: The rates given, and those of int_counted_activity, in their own age groups.
  - name: int_shaped_rates
    description: Single ages for open groups of mortality, and for broad groups of activity.
  - name: int_rate_areas
    description: The area whose given rates each region takes, and whether they only lend ages.
  - name: int_lent_schedules
    description: Given rates by region and year, where they lend their ages to counted totals.
  - name: int_pooled_rates
    description: The rates pooled from events, and those given, before any estimate of migration.
  - name: int_pooled_shares
    description: The shares pooled from events, and those given.
  - name: int_pooled_schedules
    description: Pooled rates and shares in one table, as the engine reads schedules.
  - name: int_places
    description: What a gravity model needs of each region.
  - name: int_last_residence
    description: Migrants of the last five years, from last residence by duration.
  - name: int_transitions
    description: Every census's changes of residence, as given or from int_last_residence.
  - name: int_chosen_transitions
    description: The census that gives each country's internal migration.
  - name: int_census_stocks
    description: The stock nearest to each chosen census.
  - name: int_counted_moves
    description: A row per country with counted moves, saying in what detail.
  - name: int_pooled_moves
    description: People and arrivals by region, sex and age, for fitting a matrix.
  - name: int_internal_estimates
    description: Schedules of internal migration from censuses, margins or a gravity model.
  - name: int_estimated_schedules
    description: The pooled schedules, replaced where int_internal_estimates has rows.
  - name: int_smoothed_rates
    description: Rates of leaving as fitted model schedules, if the project asks for them.
  - name: int_uncalibrated_schedules
    description: The estimated schedules, replaced where smoothed.
  - name: int_benchmark_schedules
    description: The uncalibrated schedules as they stand in the reference years.
  - name: int_residual_plan
    description: A row per region and pair of stocks that gives its net migration.
  - name: int_residuals
    description: Observed and known net migration over a step, by region, sex and cohort.
  - name: int_calibrated_countries
    description: A row per country with a residual, saying which migration is calibrated.
  - name: int_calibration
    description: The schedules that calibration changes.
  - name: int_final_schedules
    description: The uncalibrated schedules, replaced where calibrated.
  - name: int_migration_diagnostics
    description: What was estimated of migration, and what is left unexplained.
  - name: int_cohort_rates
    description: Survival ratios and migration proportions as annual rates by Lexis triangle.
  - name: int_benchmark_weights
    description: Each period's weight in the year before the base year.
  - name: int_national
    description: The national accounts and the ex-ante indicators of top-down scenarios.
  - name: int_resolved
    description: What each scenario's rules come to, in rows of five kinds.
  - name: int_factors
    description: The factors of rules by region.
  - name: int_pooled_counts
    description: Events and the people at risk, summed over the pooled years and in the last of them.
  - name: int_birthplaces
    description: >-
      The stocks by birthplace. A region's first row of a year has the method asked for, and the
      gap between its counts and its population.
  - name: int_birthplace_indicators
    description: A row per area, year and birthplace, with its share.
  - name: int_birthplace_diagnostics
    description: What was estimated by birthplace, and where the sources disagree.
  - name: int_backtests
    description: What the project and the simple models projected from each past year.
  - name: int_yearly_changes
    description: How much each country's and its regions' rates changed from year to year.
  - name: int_quantiles
    description: The quantiles of each scenario's draws, by area.
  - name: int_areas
    description: A row per region, country and type, and one for the system.
