{{ config(materialized='plain_view') }}

select
    scenario,
    year,
    country,
    region,
    population_group,
    sex,
    age,
    value as labour_force
from {{ ref('int_derived') }}
where component = 'activity'
