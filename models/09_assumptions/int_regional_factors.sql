{{ config(materialized='plain_view') }}

select
    factors.* exclude (area),
    hierarchy.region
from {{ ref('scenario_factors') }} as factors
inner join {{ ref('raw_area_hierarchy') }} as hierarchy on factors.area = hierarchy.area
