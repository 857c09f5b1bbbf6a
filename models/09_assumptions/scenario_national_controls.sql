{{ config(materialized='plain_view') }}

select * from {{ ref('raw_controls') }}
