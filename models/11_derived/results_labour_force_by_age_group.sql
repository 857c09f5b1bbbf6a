{{ config(materialized='plain_view') }}

select
    scenario,
    year,
    country,
    region,
    sex,
    {{ broad_age_group('age') }} as age_group,
    sum(labour_force) as labour_force
from {{ ref('results_labour_force') }}
group by all
