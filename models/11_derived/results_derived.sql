{{ config(materialized='plain_view') }}

select
    scenario,
    year,
    country,
    region,
    measure,
    sum(totals.value) as value
from {{ ref('int_derived_totals') }} as totals
where component = 'prevalence'
group by all
