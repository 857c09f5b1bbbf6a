{{ config(materialized='plain_table') }}

select
    region,
    arg_max(name, depth) as name,
    country,
    arg_max(area, depth) filter (where area != region) as parent
from {{ ref('raw_area_hierarchy') }}
group by region, country
order by country, region
