{{ config(materialized='plain_view') }}

select * exclude (component)
from {{ ref('int_events_by_age') }}
where component = 'mortality'
