{{ config(materialized='plain_view') }}

select * exclude (area_id, indicator, value)
from {{ ref('int_national') }}
where country is not null
