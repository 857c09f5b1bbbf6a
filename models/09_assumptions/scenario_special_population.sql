{{ config(materialized='plain_table') }}

-- The groups share a special population as they share the jump-off population of its cells.
with shares as (
    select
        * exclude (population, method, year),
        coalesce(
            {{ per('population', 'sum(population) over cell') }}, 1 / count(*) over cell
        ) as share
    from {{ all_groups('int_stocks') }}
    where year = {{ setting('base_year') }} and {{ is_projected() }}
    window cell as (partition by region, sex, age)
)

select
    paths.scenario,
    paths.year,
    paths.region,
    shares.population_group,
    paths.sex,
    paths.age,
    paths.people * shares.share as population
from {{ ref('int_special_paths') }} as paths
inner join shares using (region, sex, age)
