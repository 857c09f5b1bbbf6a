{{ config(materialized='plain_table') }}

with members as (
    select
        'region' as level,
        null as typology,
        region as area,
        region
    from {{ ref('harmonised_regions') }}
    union all
    select
        'country' as level,
        null as typology,
        country as area,
        region
    from {{ ref('harmonised_regions') }}
    union all
    select
        'type' as level,
        typology,
        type as area,
        region
    from {{ ref('harmonised_region_types') }}
    union all
    select
        'system' as level,
        null as typology,
        'system' as area,
        region
    from {{ ref('harmonised_regions') }}
)

select
    *,
    cast(dense_rank() over (order by level, typology, area) as integer) as area_id,
    count(*) over (partition by level, typology, area) as regions
from members
