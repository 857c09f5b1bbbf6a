{{ config(materialized='plain_view') }}

with economic as (
    select
        hierarchy.region,
        arg_max(given.value, hierarchy.depth) as economic_index
    from {{ whole('raw_observations') }} as given
    inner join {{ ref('raw_area_hierarchy') }} as hierarchy on given.region = hierarchy.area
    where given.input_table = 'economic_index'
    group by hierarchy.region
)

select
    own.region,
    own.latitude,
    own.longitude,
    economic.economic_index
from {{ ref('raw_area_hierarchy') }} as own
left join economic on own.region = economic.region
where own.region = own.area
