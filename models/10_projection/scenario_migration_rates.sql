{{ config(materialized='plain_view') }}

select * from ({{ migration_rates(pools=true) }})
union all by name
select
    scenario,
    year,
    'internal_migration' as component,
    region as origin,
    'rest_of_country' as destination,
    false as pooled,
    sex,
    age,
    value,
    lower_value,
    population_group
from {{ ref('int_rates_without_immigration') }} as rates
where rates.component = 'to_rest_of_country'
