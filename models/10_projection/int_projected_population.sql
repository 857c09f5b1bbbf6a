{{ config(materialized='plain_view') }}

{{ of_projected(ref('results_population'), ref('results_population_by_group')) }}
