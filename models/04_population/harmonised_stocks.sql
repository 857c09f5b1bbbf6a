{{ config(materialized='plain_view') }}

select
    region,
    sex,
    age,
    year,
    population,
    method
from {{ ref('int_stocks') }}
