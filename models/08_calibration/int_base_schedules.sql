{{ config(materialized='plain_view') }}

{{ base_schedules(ref('int_uncalibrated_schedules')) }}
