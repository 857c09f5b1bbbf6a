{{ config(materialized='plain_view') }}

{{ base_schedules(
    "(select * from " ~ ref('int_pooled_schedules') ~ " where component like 'internal%')"
) }}
