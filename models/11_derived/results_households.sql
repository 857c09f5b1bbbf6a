{{ config(materialized='plain_view') }}

select
    scenario,
    year,
    country,
    region,
    measure as household_type,
    sum(totals.value) as households
from {{ ref('int_derived_totals') }} as totals
where component = 'headship'
group by all
