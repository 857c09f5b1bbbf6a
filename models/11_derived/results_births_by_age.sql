{{ config(materialized='plain_view') }}

-- Girls and boys have mothers of the same ages.
with mothers as (
    select
        * exclude (sex, component, value),
        {{ per('value', 'sum(value) over (partition by scenario, year, region)') }} as share
    from {{ ref('int_events_by_age') }}
    where component = 'fertility' and sex = 'female'
)

select
    births.scenario,
    births.year,
    births.country,
    births.region,
    births.sex,
    mothers.age,
    births.value * coalesce(mothers.share, 0) as value
from {{ ref('results_accounts') }} as births
inner join mothers using (scenario, year, region)
where births.component = 'births'
