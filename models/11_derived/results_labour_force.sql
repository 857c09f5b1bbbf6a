{{ config(materialized='plain_view') }}

select * exclude (population_group) from {{ ref('int_labour_force') }}
where population_group is null
union all
-- An area has a labour force only if all of its groups do.
select
    * exclude (population_group, labour_force),
    sum(labour_force) as labour_force
from {{ ref('results_labour_force_by_group') }}
group by all
