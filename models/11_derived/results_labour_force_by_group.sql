{{ config(materialized='plain_view') }}

select * from {{ ref('int_labour_force') }}
where population_group is not null
