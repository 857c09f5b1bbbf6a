{{ config(materialized='plain_view') }}

{{ migration_rates(pools=true) }}
