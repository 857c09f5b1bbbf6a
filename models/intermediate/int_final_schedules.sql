{{ config(materialized='view') }}

{{ with_estimates(ref('int_uncalibrated_schedules'), ref('int_calibration')) }}
