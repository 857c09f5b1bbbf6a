{{ config(materialized='plain_view') }}

{{ population_of(ref('results_cohort_accounts')) }}
