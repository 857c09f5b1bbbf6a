{{ config(materialized='plain_view') }}

select * from {{ ref('int_smoothed_schedules') }}
where {{ this_group() }} is null
union all by name
select * from {{ ref('int_group_schedules') }}
