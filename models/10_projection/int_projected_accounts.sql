{{ config(materialized='plain_view') }}

{{ of_projected(ref('results_cohort_accounts'), ref('results_cohort_accounts_by_group')) }}
