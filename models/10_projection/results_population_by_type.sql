{{ config(materialized='by_scenario') }}
-- depends_on: {{ ref('scenario_scenarios') }}

select
    people.scenario,
    people.year,
    types.typology,
    types.type,
    people.sex,
    people.age,
    sum(people.population) as population
from {{ ref('results_population') }} as people
inner join {{ ref('harmonised_region_types') }} as types on people.region = types.region
group by all
order by all
