models:
  - name: harmonised_flags
    description: The input cells that carry a flag or are suppressed, totals among them.
    config:
      meta:
        grain: [population_group, input_table, region, origin, destination, birthplace, sex, age_from, age_until,
          year, file, row]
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
      - {name: population_group, description: '{{ doc("rate_group") }}'}

  - name: harmonised_data_checks
    description: What the checks of the data found, and what was done about it.
    config:
      meta:
        grain: [check_name, input_table, region, year, message]
        needs: [findings]
    columns:
      - {name: check_name, description: 'The check, by the name that `accept` takes.'}
      - {name: input_table, description: The input table.}
      - {name: region, description: The region or country; null for a whole file.}
      - {name: year, description: 'The year of the events, or of the first stock after a break.'}
      - {name: observed, description: The value in the data.}
      - {name: expected, description: The value that the rest of the data suggests.}
      - {name: action, description: '`noted`, `adjusted` or `left_out`.'}
      - {name: message, description: The finding in words.}

  - name: int_excluded_years
    description: >-
      The years of a region that are not pooled, by a data check or by `exclude_years`. For the
      population, it is the change during that year.
    config: {meta: {grain: [input_table, region, year], needs: [exclusions]}}

  - name: int_avoided_years
    description: The years that may not lie between two stocks from which migration is estimated.
    config: {meta: {grain: [country, year]}}
