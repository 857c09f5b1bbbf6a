{{ config(materialized='plain_view') }}

{{ benchmark_of(ref('int_uncalibrated_schedules')) }}
