models:
  - name: harmonised_regions
    description: A row per projected region.
    config: {meta: {grain: [region]}}
    columns:
      - {name: region, description: '{{ doc("region") }}'}
      - {name: name, description: 'Its name, or its code where it has none.'}
      - {name: country, description: '{{ doc("country") }}'}
      - name: parent
        description: The smallest area that contains it; null if it is a whole country.

  - name: harmonised_region_types
    description: A row per typology and region.
    config: {meta: {grain: [typology, region]}}
    columns:
      - {name: typology, description: '{{ doc("typology") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: type, description: '{{ doc("type") }}'}

  - name: harmonised_flows
    description: >-
      Moves by origin and destination, in the finest age groups given. They are not split into the
      project's age groups, which would multiply the number of rows.
    config:
      meta:
        grain: [level, origin, destination, sex, age_from, age_until, year, interval, method]
    data_tests:
      - finite_and_not_negative:
          name: harmonised_flows_finite_and_not_negative
          arguments:
            columns: [migrants]
    columns:
      - {name: level, description: '`internal` (regions) or `international` (countries).'}
      - {name: origin, description: The region or country left.}
      - {name: destination, description: The region or country entered.}
      - {name: sex, description: '`female` or `male`; null where the source has no sexes.'}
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

  - name: int_counts
    description: >-
      A row per count of an area, with internal flows summed by origin. These are the margins that
      stocks and events are fitted to.
    config: {meta: {grain: [component, area, year, sex, age_from, age_until, role]}}

  - name: int_model_schedules
    description: >-
      Model schedules of mortality, fertility and migration and a stationary population, by sex and
      single age. They give ages to counts that have none.
    config: {meta: {grain: [schedule, sex, age]}}

  - name: int_single_ages
    description: A row per sex and single age, with its age group and its share of that group.
    config: {meta: {grain: [sex, single_age]}}

  - name: int_given_shares
    description: >-
      The shares given in the inputs, on the project's age groups and rescaled to sum to 1.
    config:
      tags: [scenario_rows]
      meta:
        grain: [component, area, destination, scenario, year_from, sex, age]
        needs: [destination_shares, arrival_shares, male_birth_shares, birth_groups]

  - name: int_memberships
    description: A row per region and area that has indicators and contains it.
    config: {meta: {grain: [area_id, region]}}

  - name: int_input_rates
    description: The rates given in the inputs, in their own age groups.
    config:
      meta:
        grain: [component, area, destination, scenario, published, year_from, year_to, sex,
          age_from, age_until, reached]

  - name: int_gravity_attributes
    description: Each region's coordinates and economic index, for the gravity model.
    config: {meta: {grain: [region]}}

  - name: int_last_residence_migrants
    description: >-
      Migrants of the five years before a census, estimated from last residence by duration.
    config:
      meta:
        grain: [origin, destination, sex, age_from, age_until, year]
        needs: [last_residence]

  - name: int_census_transitions
    description: Every census's changes of residence, as given or as estimated from last residence.
    config: {meta: {grain: [origin, destination, sex, age_from, age_until, year, interval, method]}}

  - name: int_given_cohort_rates
    description: >-
      Survival ratios and migration proportions, as annual rates by age and Lexis triangle.
    config: {meta: {grain: [component, area, destination, scenario, year_from, year_to, sex, age]}}

  - name: int_areas
    description: >-
      A row per area that has indicators, which is a region, a country, a type or the system.
    config: {meta: {grain: [area_id]}}

  - name: stg_cells
    description: The counts without their totals, by age in completed years.
    config:
      meta:
        grain: [input_table, region, origin, destination, year, sex, age_from, age_until, role]

  - name: stg_flows
    description: The counts that have both an origin and a destination.
    config: {meta: {grain: [level, origin, destination, year, sex, age_from, age_until]}}

  - name: int_parts_of_countries
    description: >-
      A row per country with counted internal moves, of which only a part is projected. Under
      `all_outside`, all of those moves are with the rest of the country. `empty_end` says what a
      row with one end empty is, where there are flows too: a `total`, or moves with the `rest`.
    config:
      meta:
        grain: [country]
        needs: [rest_of_country]

  - name: int_counts_of_parts
    description: >-
      The counts of internal moves in a part of a country, divided into those between its regions
      and those with the rest of the country.
    config:
      meta:
        grain: [component, area, sex, age_from, age_until, year, role]
        needs: [rest_of_country]
