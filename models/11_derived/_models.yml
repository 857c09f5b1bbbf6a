models:
  - name: results_labour_force
    description: Population × activity rates, at the ages that have rates.
    config: {meta: {grain: [scenario, year, region, sex, age]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: labour_force, description: '{{ doc("labour_force") }}'}

  - name: results_labour_force_by_age_group
    description: The labour force in four broad age groups.
    config: {meta: {grain: [scenario, year, region, sex, age_group]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age_group, description: '`15-24`, `25-39`, `40-64` or `65+`.'}
      - {name: labour_force, description: '{{ doc("labour_force") }}'}

  - name: int_labour_force
    description: The labour force of the groups, or else of the whole population.
    config: {meta: {grain: [scenario, year, region, population_group, sex, age]}}

  - name: results_labour_force_by_group
    description: The labour force of each population group that has activity rates.
    config: {meta: {grain: [scenario, year, region, sex, age, population_group]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - {name: labour_force, description: '{{ doc("labour_force") }}'}
      - {name: population_group, description: '{{ doc("population_group") }}'}
