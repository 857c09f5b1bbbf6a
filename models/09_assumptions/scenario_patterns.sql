{{ config(materialized='plain_view') }}

select
    scenario,
    component,
    pattern,
    region,
    sex,
    age,
    value,
    lower_value,
    population_group
from {{ ref('int_resolved_rules') }}
where kind = 'pattern'
