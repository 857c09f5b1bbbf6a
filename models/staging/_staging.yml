models:
  - name: stg_cells
    description: The counts without their totals, by age in completed years.
  - name: stg_flows
    description: The counts that have both an origin and a destination.
  - name: stg_reported_flows
    description: Flows between countries, from one reporter for each pair and year.
