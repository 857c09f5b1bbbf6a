{{ config(materialized='plain_view') }}

{{ with_estimates(ref('int_estimated_schedules'), ref('int_smoothed_rates')) }}
