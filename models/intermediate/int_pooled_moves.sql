{{ config(materialized='view') }}

{{ benchmark_of(
    "(select * from " ~ ref('int_pooled_schedules') ~ " where component like 'internal%')"
) }}
