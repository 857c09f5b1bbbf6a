{{ config(materialized='plain_view') }}

{{ rates_by_step(immigration=true) }}
