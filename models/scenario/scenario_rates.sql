{{ config(materialized='view') }}

with weights as (
    select * from {{ ref('scenario_weights') }}
),

benchmarks as (
    select
        schedules.scenario,
        weights.year,
        schedules.component,
        schedules.area as region,
        schedules.destination,
        schedules.sex,
        schedules.age,
        case
            when schedules.component = 'activity' then weights.date_weight else weights.step_weight
        end as weight,
        schedules.value,
        schedules.lower_value
    from {{ ref('scenario_schedules') }} as schedules
    inner join weights on schedules.period = weights.period
    where schedules.component in (
        'mortality', 'fertility', 'internal_migration', 'emigration', 'immigration',
        'net_migration', 'activity'
    )
),

blended as (
    select
        scenario,
        year,
        component,
        region,
        destination,
        sex,
        age,
        sum(weight * value) as value,
        sum(weight * lower_value) as lower_value
    from benchmarks
    where weight > 0
    group by scenario, year, component, region, destination, sex, age
),

rules as (
    select
        rules.* exclude (regions),
        unnest(rules.regions) as region,
        multipliers.year,
        multipliers.multiplier
    from {{ ref('scenario_rules') }} as rules
    inner join {{ ref('scenario_multipliers') }} as multipliers
        on rules.scenario = multipliers.scenario and rules.rule = multipliers.rule
)

select
    blended.scenario,
    blended.year,
    blended.component,
    blended.region,
    blended.destination,
    blended.sex,
    blended.age,
    blended.value * coalesce(product(rules.multiplier), 1) as value,
    blended.lower_value * coalesce(product(rules.multiplier), 1) as lower_value
from blended
left join rules
    on
        blended.scenario = rules.scenario
        and blended.year = rules.year
        and blended.component = rules.component
        and blended.region = rules.region
        and blended.sex = coalesce(rules.sex, blended.sex)
        and blended.age >= rules.age_from
        and blended.age < rules.age_until
        and (rules.destinations is null or list_contains(rules.destinations, blended.destination))
group by
    blended.scenario, blended.year, blended.component, blended.region, blended.destination,
    blended.sex, blended.age, blended.value, blended.lower_value
