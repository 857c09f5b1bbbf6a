{{ config(materialized='plain_view') }}

{{ with_estimates(ref('int_pooled_schedules'), ref('int_estimated_internal_migration')) }}
