{{ config(materialized='plain_view') }}

select
    country,
    region,
    population_group,
    sex,
    age,
    population,
    reference_population
from {{ ref('int_reference_populations') }}
