data_tests:
  - name: accounts_close
    description: Every cohort's start and entries must equal its end and exits.
  - name: steps_join_up
    description: Each step must start with the people that the last one, or the base year, left.
  - name: inflows_equal_outflows
    description: In-migrants must equal out-migrants within each country, and within the system.
  - name: areas_sum_to_the_whole
    description: The regions, the countries and each typology's types must sum to the system.
  - name: whole_persons
    description: Every count of a top-down scenario must be a whole number.
    config: {meta: {needs: [top_down]}}
  - name: regions_sum_to_the_nation
    description: Top-down, each component must sum to its national count by sex and cohort.
    config: {meta: {needs: [top_down]}}
  - name: controls_are_met
    description: The national projection must have the counts of national_controls.
    config: {meta: {needs: [top_down]}}
  - name: birthplaces_sum_to_the_stocks
    description: Where there are birthplaces, they must make up every row of the stocks.
    config: {meta: {needs: [population_by_birthplace, population_by_citizenship]}}
  - name: group_accounts_close
    description: Each group's accounts must close, and all who leave a group must join another.
    config: {meta: {needs: [groups]}}
  - name: area_controls_are_met
    description: The results must give each area what its controls ask for.
    config: {meta: {needs: [controls]}}
