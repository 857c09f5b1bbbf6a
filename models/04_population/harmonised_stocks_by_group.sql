{{ config(materialized='plain_view') }}

select
    region,
    population_group,
    sex,
    age,
    year,
    population,
    method
from {{ all_groups('int_stocks') }}
where population_group is not null
