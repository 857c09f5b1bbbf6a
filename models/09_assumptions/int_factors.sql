{{ config(materialized='plain_view') }}

select
    factors.* exclude (area),
    lineage.region
from {{ ref('scenario_factors') }} as factors
inner join {{ ref('raw_lineage') }} as lineage on factors.area = lineage.area
