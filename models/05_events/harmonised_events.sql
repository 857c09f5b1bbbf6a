{{ config(materialized='plain_view') }}

select
    component,
    region,
    sex,
    age,
    year,
    events,
    lower_events,
    method
from {{ ref('int_events') }}
