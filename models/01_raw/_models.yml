models:
  - name: raw_settings
    description: One row of the project file's settings.

  - name: raw_area_hierarchy
    description: >-
      A row per region and area that contains it, itself included; depth 0 is the country.

  - name: raw_observations
    description: >-
      A row per cell of the input tables, typed and checked, with its file and row. Its role is
      part, total (finer cells make it up) or margin (they do not).

  - name: raw_birthplaces
    description: A row per count by birthplace or citizenship, summed to the groups estimated.

  - name: raw_scenarios
    description: A row per scenario, with those that it extends.

  - name: raw_rules
    description: A row per scenario and rule, with what it states as JSON.

  - name: raw_files
    description: A row per file read, with its checksum.

  - name: raw_notes
    description: What was dropped or assumed while reading.
