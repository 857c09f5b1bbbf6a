{{ config(materialized='plain_view') }}

select
    region,
    birthplace,
    sex,
    age,
    year,
    population,
    method,
    fitted
from {{ ref('int_birthplace_stocks') }}
