models:
  - name: raw_settings
    description: >-
      One row of the project file's settings, so that SQL reads them as data and never through
      Jinja.
    config: {meta: {grain: []}}

  - name: raw_area_hierarchy
    description: >-
      A row per region and area that contains it, itself included. Depth 0 is the country.
    config: {meta: {grain: [region, area]}}

  - name: raw_observations
    description: >-
      A row per cell of the input tables, typed and checked, with its file and row. Its role is
      `part`, `total` (finer cells make it up) or `margin` (a total that finer cells do not make
      up).
    config:
      tags: [scenario_rows]
      meta:
        grain: [category, destination_group, input_table, region, origin, destination, birthplace, citizenship, scenario,
          reporter, interval, duration, year, year_to, elapsed, sex, age_from, age_until, reached,
          role]

  - name: raw_birthplaces
    description: >-
      A row per count by birthplace or citizenship, summed to the groups that are estimated.
    config:
      meta:
        grain: [kind, citizenship, component, area, label, date, reached, sex, age_from, age_until,
          role]
        needs: [population_by_birthplace, population_by_citizenship]

  - name: raw_other_projections
    description: >-
      A row per cell of the other projections, without their totals, in age groups that begin and
      end where the project's do. A row without a sex is of both.
    config:
      meta:
        grain: [name, year, region, sex, age_from]
        needs: [other_projections]

  - name: raw_scenarios
    description: >-
      A row per scenario, with its ancestors, which are itself and those that it extends. Its `role`
      is `forecast`, `constant_rates` or null.
    config: {meta: {grain: [scenario]}}

  - name: raw_rules
    description: A row per scenario and rule, with what the rule states as JSON.
    config:
      meta:
        grain: [scenario, rule]
        needs: [rules]

  - name: raw_files
    description: A row per file read, with its checksum.
    config: {meta: {grain: [file]}}

  - name: raw_notes
    description: A row per note on what was dropped or assumed while the inputs were read.
    config: {meta: {grain: [severity, kind, component, scenario, message]}}

  - name: raw_natives
    description: >-
      By birthplace, the group of those born in each region, and the group that they are in once
      they live in another country.
    config:
      meta:
        grain: [region]
        needs: [groups]
