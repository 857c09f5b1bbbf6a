models:
  - name: harmonised_events
    description: >-
      Events on the project's regions and age groups, for every year with data. Births are by the
      mother's sex and age.
    config: {meta: {grain: [component, region, sex, age, year]}}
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
          countries), `world_immigration` (from outside the system), `net_migration`,
          `to_rest_of_country` or `from_rest_of_country`.
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("event_year") }}'}
      - {name: events, description: Events in the year.}
      - name: lower_events
        description: >-
          Those in the lower Lexis triangle; half where triangles are not known, or the step is 5.
      - {name: method, description: '{{ doc("count_method") }}'}

  - name: harmonised_exposures
    description: Person-years lived, in each year with events or with a stock at both ends.
    config: {meta: {grain: [region, sex, age, year]}}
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
      - {name: exposure, description: The population at mid-year.}
      - name: method
        description: >-
          `observed` from the stocks at both ends; `interpolated` between stocks further apart;
          `one_end` or `nearest` from a single stock.

  - name: int_given_rates
    description: The rates given in the inputs, on the project's age groups.
    config:
      tags: [scenario_rows]
      meta:
        grain: [component, area, destination, scenario, published, year_from, year_to, sex, age]
        needs: [rates, labour_force, employed]

  - name: int_counted_activity_rates
    description: Activity rates by area and age group, from counts of the labour force.
    config:
      meta:
        grain: [measure, area, sex, age_from, age_until]
        needs: [labour_force, employed]

  - name: int_graduated_rates
    description: >-
      Rates by single age for the open age group of mortality, and for broad groups of activity.
    config:
      tags: [scenario_rows]
      meta:
        grain: [component, area, scenario, published, year_from, year_to, sex, age_from]
        needs: [mortality_rates, activity_rates, labour_force, employed]

  - name: int_rate_source_areas
    description: >-
      The area whose given rates each region takes, and whether they serve only as a standard for
      the ages of its own counted births or deaths.
    config:
      tags: [scenario_rows]
      meta:
        grain: [measure, component, scenario, region, sex]
        needs: [rates, labour_force, employed]

  - name: int_standard_schedules
    description: >-
      The given rates that serve as a region's standard in each year with counted births or deaths.
    config: {meta: {grain: [component, region, sex, age, year]}}

  - name: int_activity_base_population
    description: >-
      The jump-off population by single age of each area with activity rates, which weights the
      ages within their broad groups.
    config: {meta: {grain: [area, sex, age]}}

  - name: int_accepted_events
    description: The events, without the years that a data check or `exclude_years` leaves out.
    config: {meta: {grain: [component, region, sex, age, year]}}

  - name: int_events
    description: >-
      Events on the project's regions and age groups. A group has rows only for the components that
      are counted by group.
    config: {meta: {grain: [component, region, sex, age, year]}}

  - name: int_exposures
    description: Person-years lived, in each year with events or with a stock at both ends.
    config: {meta: {grain: [region, sex, age, year]}}

  - name: harmonised_events_by_group
    description: >-
      The events that are counted by group. A change of group is an event of the group that is left,
      with the component `group_transitions to` and the group joined.
    config: {meta: {grain: [component, region, sex, age, year, population_group]}}
    columns:
      - name: component
        description: >-
          `births`, `deaths`, `internal_in`, `internal_out`, `emigration`, `immigration` (from all
          countries), `world_immigration` (from outside the system), `net_migration`,
          `to_rest_of_country` or `from_rest_of_country`.
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: year, description: '{{ doc("event_year") }}'}
      - {name: events, description: Events in the year.}
      - name: lower_events
        description: >-
          Those in the lower Lexis triangle; half where triangles are not known, or the step is 5.
      - {name: method, description: '{{ doc("count_method") }}'}
      - {name: population_group, description: '{{ doc("population_group") }}'}

  - name: int_projected_exposures
    description: The exposures of the groups, or else of the whole population.
    config: {meta: {grain: [population_group, region, sex, age, year]}}

  - name: int_reference_populations
    description: >-
      The jump-off and the reference population of the groups, or else of the whole population.
    config: {meta: {grain: [population_group, region, sex, age]}}

  - name: int_group_shares
    description: Each group's share of the counts that have no groups.
    config:
      meta:
        grain: [region, sex, age]
        needs: [groups]

  - name: int_counted_headship_rates
    description: >-
      Headship rates from counted households, or a model pattern fitted to their number.
    config:
      meta:
        grain: [region, destination, sex, age, year]
        needs: [households]
