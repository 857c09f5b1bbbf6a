{{ config(materialized='plain_view') }}

with countries as (
    select distinct
        area,
        country
    from {{ ref('raw_area_hierarchy') }}
),

schedules as (
    select * rename (region as area) from {{ ref('int_pooled_rates') }}
    union all by name
    select * from {{ ref('int_pooled_shares') }}
)

select
    schedules.*,
    countries.country
from schedules
inner join countries on schedules.area = countries.area
