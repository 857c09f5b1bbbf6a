{{ config(materialized='plain_view') }}

select
    country,
    region,
    sex,
    age,
    population
from {{ ref('int_base_population') }}
