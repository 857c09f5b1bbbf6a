{{ config(materialized='view') }}

select
    people.scenario,
    people.year,
    people.country,
    people.region,
    people.sex,
    people.age,
    people.population * least(rates.value, 1) as labour_force
from {{ ref('results_population') }} as people
inner join {{ ref('scenario_rates') }} as rates using (scenario, year, region, sex, age)
where rates.component = 'activity'
