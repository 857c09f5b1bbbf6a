{{ config(materialized='plain_view') }}

select
    scenario,
    year,
    component,
    pattern,
    area,
    destination,
    sex,
    age_from,
    age_until,
    factor,
    population_group
from {{ ref('int_resolved_rules') }}
where kind = 'factor'
