models:
  - name: harmonised_regions
    description: A row per projected region.
    columns:
      - {name: region, description: '{{ doc("region") }}'}
      - name: name
        description: Its name, or its code where it has none.
      - {name: country, description: '{{ doc("country") }}'}
      - name: parent
        description: The smallest area that contains it; null if it is a whole country.

  - name: harmonised_region_types
    description: A row per typology and region.
    columns:
      - {name: typology, description: '{{ doc("typology") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: type, description: '{{ doc("type") }}'}

  - name: harmonised_stocks
    description: The population on the project's regions and age groups, for every year with data.
    data_tests:
      - finite_and_not_negative:
          name: harmonised_stocks_finite_and_not_negative
          arguments:
            columns: [population]
    columns:
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: population, description: '{{ doc("population") }}'}
      - {name: method, description: '{{ doc("count_method") }}'}

  - name: harmonised_stocks_by_birthplace
    description: >-
      The population by place of birth, for every row of harmonised.stocks and summing to it.
      Empty in a project without such data.
    columns:
      - {name: region, description: '{{ doc("region") }}'}
      - name: birthplace
        description: >-
          `native`, `eu` or `non_eu`; or a group as the data names it.
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: population, description: '{{ doc("population") }}'}
      - name: method
        description: >-
          In a year with counts: `observed`, `prorated`, `residual`, `split`, `extended` or `fitted`.
          In others: `component`; `cohort_` or `period_interpolation` or `_extrapolation`; `cohort_`,
          `period_`, `mixed_` or `weighted_propagation`; nationals and foreigners `added`;
          `borrowed`; or from `citizenship`.
      - name: fitted
        description: Whether the region's figures were fitted to counts by birthplace of that year.

  - name: harmonised_events
    description: >-
      Events on the project's regions and age groups, for every year with data. Births are by the
      mother's sex and age.
    data_tests:
      - finite_and_not_negative:
          name: harmonised_events_finite_and_not_negative
          arguments:
            columns: [events]
            unless: component = 'net_migration'
    columns:
      - name: component
        description: >-
          `births`, `deaths`, `internal_in`, `internal_out`, `emigration`, `immigration` (from all
          countries), `world_immigration` (from outside the system) or `net_migration`.
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("event_year") }}'}
      - name: events
        description: Events in the year.
      - name: lower_events
        description: >-
          Those in the lower Lexis triangle; half where triangles are not known, or the step is 5.
      - {name: method, description: '{{ doc("count_method") }}'}

  - name: harmonised_exposures
    description: Person-years lived, in each year with events or with a stock at both ends.
    data_tests:
      - finite_and_not_negative:
          name: harmonised_exposures_finite_and_not_negative
          arguments:
            columns: [exposure]
    columns:
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("event_year") }}'}
      - name: exposure
        description: The population at mid-year.
      - name: method
        description: >-
          `observed` from the stocks at both ends; `interpolated` between stocks further apart;
          `one_end` or `nearest` from a single stock.

  - name: harmonised_flows
    description: >-
      Moves by origin and destination, in the finest groups given. They are not spread over the
      project's ages, which would multiply their number.
    data_tests:
      - finite_and_not_negative:
          name: harmonised_flows_finite_and_not_negative
          arguments:
            columns: [migrants]
    columns:
      - name: level
        description: >-
          `internal` (regions) or `international` (countries).
      - name: origin
        description: The region or country left.
      - name: destination
        description: The region or country entered.
      - name: sex
        description: >-
          `female` or `male`; null where the source has no sexes.
      - {name: age_from, description: '{{ doc("age_from") }}'}
      - {name: age_until, description: '{{ doc("age_until") }}'}
      - {name: year, description: '{{ doc("event_year") }}'}
      - name: interval
        description: For a census's transitions, the years from `year` to the census; else null.
      - name: migrants
        description: Moves in the year; or survivors, by their age at the census.
      - name: method
        description: >-
          `observed`; `prorated` with those of unknown age, sex or place; or from `last_residence`.

  - name: harmonised_rates
    description: >-
      The benchmark pooled from events, and the rates given directly, by region, sex and age group.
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
          curve could not be fitted. With `cohort_` in front, the figures were those of cohorts.

  - name: harmonised_shares
    description: Where migrants go, and the share of boys in births.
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
      - name: destination
        description: A region, a country or `world`.
      - {name: sex, description: '{{ doc("sex") }}'}
      - name: age
        description: The age group's lower bound; null where the share holds at all ages.
      - {name: scenario, description: '{{ doc("given_for") }}'}
      - {name: year_from, description: '{{ doc("year_from") }}'}
      - {name: year_to, description: '{{ doc("year_to") }}'}
      - name: value
        description: The share.
      - {name: lower_value, description: '{{ doc("lower_value") }}'}
      - name: method
        description: >-
          `observed`, `given`, `residual`, `borrowed` from all ages, `assumed`, by `population`, from
          a `census` or `last_residence`, `fitted` to margins, `pooled`, `gravity` or `calibrated`.

  - name: harmonised_residuals
    description: >-
      A year's net migration as the stocks show it, against that of the migration data before any
      calibration. A row per region, sex and cohort, for regions with two stocks to compare.
    columns:
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - name: age_reached
        description: The lower bound of the cohort's ages at the end of a step.
      - name: exposure
        description: The cohort's mean size.
      - name: net_migration
        description: Its change in a year that births and deaths do not explain.
      - name: known_migration
        description: Its net migration in a year on the rates of the migration data.
      - name: residual
        description: The difference of those two.
      - name: calibrated
        description: >-
          The migration that was changed to take up the residual: `internal`, `international`,
          `both` or `none`.
      - name: method
        description: >-
          `vital_statistics`, `life_table_averaged`, or `census_survival_` with `forward`, `reverse`
          or `averaged`.

  - name: harmonised_flags
    description: The input cells that carry a flag or are suppressed, totals among them.
    columns:
      - {name: input_table, description: The input table.}
      - {name: region, description: 'The area, in tables that have one.'}
      - {name: origin, description: 'The place left, in tables that have one.'}
      - {name: destination, description: 'The place entered, in tables that have one.'}
      - {name: birthplace, description: 'The place of birth, in tables that have one.'}
      - {name: sex, description: '`female` or `male`; null for both.'}
      - {name: age_from, description: '{{ doc("age_from") }}'}
      - {name: age_until, description: '{{ doc("age_until") }}'}
      - {name: year, description: The year of the cell.}
      - {name: value, description: The value; null where missing or suppressed.}
      - {name: flag, description: 'The flag, or the mark that stood for the value, whole.'}
      - {name: file, description: The file that the cell came from.}
      - {name: row, description: Its row in that file.}
