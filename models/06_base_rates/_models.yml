models:
  - name: int_pooled_years
    description: A row per component, region and year that is pooled, and why that year.

  - name: int_base_rates
    description: Pooled rates and annual numbers by component, region, sex and age group.

  - name: int_regional_given_rates
    description: Given rates by region, each from the smallest area that has some.

  - name: int_count_diagnostics
    description: What was estimated on the way from counts to benchmarks.

  - name: int_pooled_counts
    description: Events and the people at risk, summed over the pooled years and in the last of them.
