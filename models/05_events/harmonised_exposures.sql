{{ config(materialized='plain_view') }}

select
    region,
    sex,
    age,
    year,
    exposure,
    method
from {{ ref('int_exposures') }}
