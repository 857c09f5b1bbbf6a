{{ config(materialized='plain_view') }}

-- A year counts for an area only if all of its regions have it.
with members as (
    select
        region,
        area,
        count(*) over (partition by area) as regions
    from {{ ref('raw_area_hierarchy') }}
)

select
    members.area,
    stocks.sex,
    stocks.age,
    stocks.year,
    sum(stocks.population) as population
from {{ ref('int_single_age_stocks') }} as stocks
inner join members on stocks.region = members.region
group by members.area, members.regions, stocks.sex, stocks.age, stocks.year
having count(*) = members.regions
