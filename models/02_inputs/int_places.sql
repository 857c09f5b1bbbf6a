{{ config(materialized='plain_view') }}

with economic as (
    select
        lineage.region,
        arg_max(given.value, lineage.depth) as economic_index
    from {{ ref('raw_observations') }} as given
    inner join {{ ref('raw_lineage') }} as lineage on given.region = lineage.area
    where given.input_table = 'economic_index'
    group by lineage.region
)

select
    own.region,
    own.latitude,
    own.longitude,
    economic.economic_index
from {{ ref('raw_lineage') }} as own
left join economic on own.region = economic.region
where own.region = own.area
