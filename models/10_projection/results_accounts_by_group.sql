{{ config(materialized='by_scenario') }}
-- depends_on: {{ ref('scenario_scenarios') }}

{{ components_of_change(
    ref('results_cohort_accounts_by_group'), ['population_group'], ['group_in', 'group_out']
) }}
