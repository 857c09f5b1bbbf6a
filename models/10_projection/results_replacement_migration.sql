{{ config(materialized='plain_view') }}

select
    scenario,
    year,
    area,
    indicator,
    target,
    value,
    migrants
from {{ ref('int_resolved_rules') }}
where kind = 'replacement'
