{{ config(materialized='view') }}

with weights as (
    select * from {{ ref('scenario_weights') }}
),

benchmarks as not materialized (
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

-- Only the years between two periods need summing.
blended as (
    select * exclude (weight) from benchmarks
    where weight = 1
    union all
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
    where weight > 0 and weight < 1
    group by scenario, year, component, region, destination, sex, age
),

rules as (
    select
        * exclude (regions),
        unnest(regions) as region
    from {{ ref('scenario_rules') }}
),

ruled as (
    select distinct
        rules.scenario,
        rules.rule,
        rules.component,
        rules.region,
        schedules.destination,
        schedules.sex,
        schedules.age
    from {{ ref('scenario_schedules') }} as schedules
    inner join rules
        on
            schedules.scenario = rules.scenario
            and schedules.component = rules.component
            and schedules.area = rules.region
            and schedules.sex = coalesce(rules.sex, schedules.sex)
            and schedules.age >= rules.age_from
            and schedules.age < rules.age_until
            and (
                rules.destinations is null
                or list_contains(rules.destinations, schedules.destination)
            )
),

factors as (
    select
        ruled.* exclude (rule),
        multipliers.year,
        product(multipliers.multiplier) as factor
    from ruled
    inner join {{ ref('scenario_multipliers') }} as multipliers
        on ruled.scenario = multipliers.scenario and ruled.rule = multipliers.rule
    group by all
)

select
    blended.scenario,
    blended.year,
    blended.component,
    blended.region,
    blended.destination,
    blended.sex,
    blended.age,
    blended.value * coalesce(factors.factor, 1) as value,
    blended.lower_value * coalesce(factors.factor, 1) as lower_value
from blended
left join factors
    on
        blended.scenario = factors.scenario
        and blended.year = factors.year
        and blended.component = factors.component
        and blended.region = factors.region
        and blended.sex = factors.sex
        and blended.age = factors.age
        and blended.destination is not distinct from factors.destination
