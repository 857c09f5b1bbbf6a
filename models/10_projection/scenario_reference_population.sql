{{ config(materialized='plain_view') }}

select
    region,
    sex,
    age,
    avg(exposure) as population
from {{ ref('harmonised_exposures') }}
where year between {{ setting('first_reference_year') }} and {{ setting('last_reference_year') }}
group by region, sex, age
