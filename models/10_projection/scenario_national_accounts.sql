{{ config(materialized='plain_view') }}

select * exclude (area_id, indicator, value)
from {{ ref('int_national_projection') }}
where country is not null
