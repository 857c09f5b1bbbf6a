{{ config(materialized='view') }}

select
    level,
    origin,
    destination,
    sex,
    age_from,
    age_until,
    year,
    value as migrants,
    case when prorated then 'split' else 'observed' end as method
from {{ ref('stg_flows') }}
