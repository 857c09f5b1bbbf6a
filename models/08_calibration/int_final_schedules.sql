{{ config(materialized='plain_view') }}

{{ with_estimates(ref('int_uncalibrated_schedules'), ref('int_calibration')) }}
