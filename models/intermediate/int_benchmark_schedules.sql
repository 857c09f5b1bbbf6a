{{ config(materialized='view') }}

{{ benchmark_of(ref('int_uncalibrated_schedules')) }}
