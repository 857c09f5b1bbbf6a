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

  - name: int_counts
    description: >-
      A row per count of an area, component and year, with internal flows summed by origin.

  - name: int_model_schedules
    description: Model age patterns by sex and single age, for figures without ages.

  - name: int_single_ages
    description: A row per sex and single age, with its age group and its share of that group.

  - name: int_given_shares
    description: Shares given directly, on the project's age groups and summing to 1.

  - name: int_memberships
    description: A row per region and area for which indicators are made.

  - name: int_input_rates
    description: The rates given, and those of int_counted_activity_rates, in their own age groups.

  - name: int_gravity_attributes
    description: What a gravity model needs of each region.

  - name: int_last_residence_migrants
    description: Migrants of the last five years, from last residence by duration.

  - name: int_census_transitions
    description: Every census's changes of residence, as given or from int_last_residence_migrants.

  - name: int_given_cohort_rates
    description: Survival ratios and migration proportions as annual rates by Lexis triangle.

  - name: int_areas
    description: A row per region, country and type, and one for the system.

  - name: stg_cells
    description: The counts without their totals, by age in completed years.

  - name: stg_flows
    description: The counts that have both an origin and a destination.
