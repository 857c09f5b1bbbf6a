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

  - name: int_derived
    description: >-
      People times a rate: the labour force, households by type, and the derived measures.
    config: {meta: {grain: [scenario, year, component, measure, region, population_group, sex, age]}}

  - name: int_household_shares
    description: >-
      The share of people who live in households, where an institutional population is known.
    config: {meta: {grain: [scenario, year, region, sex, age]}}

  - name: int_derived_totals
    description: Households and derived measures, for all sexes and ages together.
    config:
      meta:
        grain: [scenario, year, component, measure, region, population_group]
        needs: [households, headship_rates, prevalence_rates]

  - name: results_households
    description: >-
      Households: headship rates times the people who live in households.
    config: {meta: {grain: [scenario, year, region, household_type]}}
    columns:
      - name: scenario
        description: >-
          The scenario, or `observed` for the years of harmonised.stocks.
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - name: household_type
        description: >-
          The type, or `all` where the inputs have none.
      - name: households
        description: >-
          The number of households.

  - name: results_derived
    description: >-
      Derived forecasts, such as pupils: the population times `prevalence_rates`.
    config: {meta: {grain: [scenario, year, region, measure]}}
    columns:
      - name: scenario
        description: >-
          The scenario, or `observed` for the years of harmonised.stocks.
      - {name: year, description: '{{ doc("stock_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - name: measure
        description: >-
          The measure, as `prevalence_rates` names it.
      - name: value
        description: >-
          Its number.

  - name: results_deaths_by_age
    description: >-
      The deaths of each step, by completed age at death. They sum to those of the accounts.
    config: {meta: {grain: [scenario, year, region, sex, age]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - {name: sex, description: '{{ doc("sex") }}'}
      - {name: age, description: '{{ doc("age") }}'}
      - name: value
        description: >-
          Deaths in the step.

  - name: results_births_by_age
    description: >-
      The births of each step, by the mother's completed age. They sum to those of the accounts.
    config: {meta: {grain: [scenario, year, region, sex, age]}}
    columns:
      - {name: scenario, description: '{{ doc("scenario") }}'}
      - {name: year, description: '{{ doc("step_year") }}'}
      - {name: country, description: '{{ doc("country") }}'}
      - {name: region, description: '{{ doc("region") }}'}
      - name: sex
        description: >-
          The child's sex.
      - name: age
        description: >-
          The lower bound of the mother's age group at the birth.
      - name: value
        description: >-
          Births in the step.
