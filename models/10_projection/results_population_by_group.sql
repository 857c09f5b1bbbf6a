{{ config(materialized='plain_view') }}

{{ population_of(ref('results_cohort_accounts_by_group'), ['population_group']) }}
