models:
  - name: int_pooled_years
    description: >-
      The years whose events are pooled into each region's base rates, and why those years.
    config: {meta: {grain: [component, region, year]}}

  - name: int_counted_base_rates
    description: The age-specific rates of the reference years, and the events of an average year.
    config: {meta: {grain: [component, region, sex, age]}}

  - name: int_regional_given_rates
    description: The given rates by region, each from the smallest area that has some.
    config:
      tags: [scenario_rows]
      meta:
        grain: [component, region, destination, scenario, year_from, year_to, sex, age]
        needs: [rates, labour_force, employed]

  - name: int_count_diagnostics
    description: A row per note on what was estimated on the way from counts to base rates.
    config: {meta: {grain: [kind, component, message]}}

  - name: int_pooled_counts
    description: >-
      Events and the people at risk, summed over the pooled years. Rows marked `latest` are of the
      last of those years alone. `triangles` marks events that were counted by cohort.
    config: {meta: {grain: [component, latest, region, sex, age]}}

  - name: int_stocks_without_breaks
    description: The stocks by single age, with those before a break scaled to the level after it.
    config: {meta: {grain: [region, sex, age, year]}}

  - name: int_stock_pairs
    description: >-
      The two counted stocks of each country that best frame the reference years, and the ages at
      which their open groups begin.
    config: {meta: {grain: [country]}}

  - name: int_estimated_vital_rates
    description: >-
      Fertility and mortality as two stocks show them, where there are no rates and no regional
      counts. `own_value` is the rate before a small region's level is drawn to its parent's.
    config:
      meta:
        grain: [component, region, sex, age]
        needs: [vital_gaps]

  - name: int_latest_births
    description: The births of each region's last pooled year, with the women at risk.
    config: {meta: {grain: [region, sex, age]}}

  - name: int_base_rates
    description: >-
      The counted base rates, with a group's share of the international migration that was counted
      without groups.
    config: {meta: {grain: [component, region, sex, age]}}
