models:
  - name: harmonised_rates
    description: >-
      The age-specific base rates pooled from events, and the rates given directly, by region, sex
      and age group.
    config:
      tags: [scenario_rows]
      meta:
        grain: [population_group, component, region, destination, scenario, year_from, year_to, sex, age]
    data_tests:
      - finite_and_not_negative:
          name: harmonised_rates_finite_and_not_negative
          arguments:
            columns: [value]
            unless: component = 'net_migration'
    columns:
      - {name: component, description: '{{ doc("rate_component") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: destination, description: '{{ doc("rate_destination") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: scenario, description: '{{ doc("given_for") }}'}
      - {name: year_from, description: '{{ doc("year_from") }}'}
      - {name: year_to, description: '{{ doc("year_to") }}'}
      - {name: value, description: '{{ doc("rate_value") }}'}
      - {name: lower_value, description: '{{ doc("lower_value") }}'}
      - name: method
        description: >-
          As in `harmonised.events`; or `given`; `raised` to cover flows inside the system;
          `residual` after taking those flows out; from a `census` or `last_residence`; `smoothed`;
          `calibrated` to the observed change; `counted` from the labour force; `parent` where a
          curve could not be fitted; `estimated` from two stocks, or `apportioned` by them.
          With `cohort_` in front, the rates were those of cohorts.
      - {name: population_group, description: '{{ doc("rate_group") }}'}

  - name: harmonised_shares
    description: Where migrants go, and the share of boys in births.
    config:
      tags: [scenario_rows]
      meta:
        grain: [population_group, component, area, destination, scenario, year_from, year_to, sex, age]
    data_tests:
      - finite_and_not_negative:
          name: harmonised_shares_finite_and_not_negative
          arguments:
            columns: [value]
    columns:
      - name: component
        description: >-
          `internal_destinations`, `emigration_destinations`, `system_arrivals`, `world_arrivals` or
          `male_births`.
      - name: area
        description: The origin; for arrivals, births and a pool of internal migrants, the country.
      - {name: destination, description: 'A region, a country or `world`.'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - name: age
        description: The age group's lower bound; null where the share holds at all ages.
      - {name: scenario, description: '{{ doc("given_for") }}'}
      - {name: year_from, description: '{{ doc("year_from") }}'}
      - {name: year_to, description: '{{ doc("year_to") }}'}
      - {name: value, description: The share.}
      - {name: lower_value, description: '{{ doc("lower_value") }}'}
      - name: method
        description: >-
          `observed`, `given`, `residual`, `borrowed` from all ages, `assumed`, by `population`, from
          a `census` or `last_residence`, `fitted` to margins, `pooled`, `gravity` or `calibrated`.
      - {name: population_group, description: '{{ doc("rate_group") }}'}

  - name: harmonised_residuals
    description: >-
      A year's net migration as the stocks show it, against that of the migration data before any
      calibration. A row per region, sex and cohort, for regions with two stocks to compare.
    config:
      meta:
        grain: [region, sex, age_reached]
        needs: [two_stocks]
    columns:
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age_reached, description: The lower bound of the cohort's ages at the end of a step.}
      - {name: exposure, description: The cohort's mean size.}
      - name: net_migration
        description: Its change in a year that births and deaths do not explain.
      - name: known_migration
        description: Its net migration in a year on the rates of the migration data.
      - {name: residual, description: The difference of those two.}
      - name: calibrated
        description: >-
          The migration that was changed to take up the residual: `internal`, `international`,
          `both` or `none`.
      - name: method
        description: >-
          `vital_statistics`, `life_table_averaged`, or `census_survival_` with `forward`, `reverse`
          or `averaged`.

  - name: int_schedules
    description: The harmonised rates and shares together, from which scenarios choose theirs.
    config: {meta: {grain: [population_group, component, area, destination, scenario, year_from, year_to, sex, age]}}

  - name: int_smoothed_rates
    description: The base rates of mortality, fertility and out-migration, smoothed along age.
    config:
      meta:
        grain: [component, area, destination, sex, age]
        needs: [births, deaths, emigration, internal_migration, international_migration,
          last_residence]

  - name: int_smoothed_schedules
    description: The estimated schedules, with the smoothed rates in place of theirs.
    config: {meta: {grain: [component, area, destination, scenario, year_from, year_to, sex, age]}}

  - name: int_base_schedules
    description: The uncalibrated schedules that hold at the jump-off.
    config: {meta: {grain: [component, area, destination, sex, age]}}

  - name: int_residual_intervals
    description: >-
      The pairs of stocks between which each region's net migration is measured, and by which
      method.
    config:
      meta:
        grain: [region, first_year]
        needs: [two_stocks]

  - name: int_residuals
    description: A step's net migration as the stocks show it, and as the migration data give it.
    config:
      meta:
        grain: [region, sex, age_reached]
        needs: [two_stocks]

  - name: int_calibrated_countries
    description: A row per country with a residual, saying which of its migration is calibrated.
    config:
      meta:
        grain: [country]
        needs: [two_stocks]

  - name: int_calibrated_schedules
    description: The schedules of migration that calibration changes.
    config:
      meta:
        grain: [component, area, destination, sex, age]
        needs: [two_stocks]

  - name: int_migration_diagnostics
    description: A row per note on what was estimated of migration, or is left unexplained.
    config: {meta: {grain: [kind, message]}}

  - name: int_net_loss_rates
    description: The annual rates that stand for the observed losses in net migration.
    config:
      meta:
        grain: [region, sex, age]
        needs: [net_migration]

  - name: int_group_schedules
    description: >-
      A group's own schedules, drawn to the whole population's, which also fill what it lacks.
    config:
      tags: [scenario_rows]
      meta:
        grain: [component, area, destination, scenario, year_from, year_to, sex, age]
        needs: [groups]

  - name: int_uncalibrated_schedules
    description: >-
      Each population's complete schedules, before migration is fitted to its residual.
    config: {meta: {grain: [component, area, destination, scenario, year_from, year_to, sex, age]}}

  - name: int_group_diagnostics
    description: What was assumed of population groups.
    config: {meta: {grain: [kind, component, message], needs: [groups]}}

  - name: int_observed_prevalence
    description: >-
      The headship and prevalence rates of each year that has a population, beside that population.
    config: {meta: {grain: [component, destination, region, population_group, sex, age, year]}}

  - name: int_household_levels
    description: >-
      The factor that scales each region's headship rates, and its households per dwelling.
    config:
      meta:
        grain: [region]
        needs: [households, headship_rates]

  - name: int_household_parameters
    description: All that turns headship rates into households and dwellings in a projection.
    config: {meta: {grain: [region, sex, age]}}
