{{ config(materialized='plain_view') }}

with by_region as (
    select
        region,
        birthplace,
        year,
        sum(population) as population
    from {{ ref('int_birthplace_stocks') }}
    group by region, birthplace, year
),

by_area as (
    select
        members.area_id,
        by_region.birthplace,
        by_region.year,
        sum(by_region.population) as population
    from by_region
    inner join {{ ref('int_memberships') }} as members on by_region.region = members.region
    group by members.area_id, by_region.birthplace, by_region.year
    having count(*) = max(members.regions)
)

select
    'observed' as scenario,
    year,
    area_id,
    'birthplace_share_' || birthplace as indicator,
    population / sum(population) over (partition by area_id, year) as value
from by_area
qualify isfinite(value)
