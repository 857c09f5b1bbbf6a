models:
  - name: harmonised_flags
    description: The input cells that carry a flag or are suppressed, totals among them.
    config:
      meta:
        grain: [input_table, region, origin, destination, birthplace, sex, age_from, age_until,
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
