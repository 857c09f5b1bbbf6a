{{ config(materialized='plain_view') }}

with years as (
    select
        region,
        max(year) as year
    from {{ ref('int_pooled_years') }}
    where component = 'births'
    group by region
)

select
    events.region,
    events.sex,
    events.age,
    events.events as births,
    exposures.exposure
from {{ ref('harmonised_events') }} as events
inner join years using (region, year)
inner join {{ ref('harmonised_exposures') }} as exposures using (region, sex, age, year)
where events.component = 'births'
