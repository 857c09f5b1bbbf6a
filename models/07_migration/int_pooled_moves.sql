{{ config(materialized='plain_view') }}

{{ benchmark_of(
    "(select * from " ~ ref('int_pooled_schedules') ~ " where component like 'internal%')"
) }}
