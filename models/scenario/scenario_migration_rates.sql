{{ config(materialized='plain_view') }}

with rates as (
    select
        rates.*,
        regions.country
    from {{ ref('scenario_rates') }} as rates
    inner join {{ ref('harmonised_regions') }} as regions on rates.region = regions.region
    where rates.component in ('internal_migration', 'emigration')
),

shares as (
    select
        schedules.scenario,
        weights.year,
        case
            when schedules.component = 'internal_destinations' then 'internal_migration'
            else 'emigration'
        end as component,
        lineage.region,
        schedules.area != lineage.region and schedules.component = 'internal_destinations'
            as pooled,
        schedules.destination,
        schedules.sex,
        ages.age,
        weights.step_weight * (schedules.value - schedules.lower_value) as upper_share,
        weights.step_weight * schedules.lower_value as lower_share
    from {{ ref('scenario_schedules') }} as schedules
    inner join {{ ref('scenario_weights') }} as weights on schedules.period = weights.period
    inner join {{ ref('raw_lineage') }} as lineage on schedules.area = lineage.area
    cross join
        unnest(
            case
                when schedules.age is not null then [schedules.age]
                else generate_series(0, {{ setting('open_age') }}, {{ setting('step') }})
            end
        ) as ages (age)
    where schedules.component in ('internal_destinations', 'emigration_destinations')
),

-- A triangle holds half of a rate and half of a share, hence the 2.
routed as (
    select
        rates.scenario,
        rates.year,
        rates.component,
        rates.region as origin,
        shares.destination,
        shares.pooled,
        rates.sex,
        rates.age,
        sum(2 * (rates.value - rates.lower_value) * shares.upper_share) as upper_value,
        sum(2 * rates.lower_value * shares.lower_share) as lower_value
    from rates
    inner join shares using (scenario, year, component, region, sex, age)
    where rates.destination is null
    group by all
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
    where rules.destinations is not null
)

select
    routed.scenario,
    routed.year,
    routed.component,
    routed.origin,
    routed.destination,
    routed.pooled,
    routed.sex,
    routed.age,
    (routed.upper_value + routed.lower_value) * coalesce(product(rules.multiplier), 1) as value,
    routed.lower_value * coalesce(product(rules.multiplier), 1) as lower_value
from routed
left join rules
    on
        routed.scenario = rules.scenario
        and routed.year = rules.year
        and routed.component = rules.component
        and routed.origin = rules.region
        and routed.sex = coalesce(rules.sex, routed.sex)
        and routed.age >= rules.age_from
        and routed.age < rules.age_until
        and list_contains(rules.destinations, routed.destination)
group by
    routed.scenario, routed.year, routed.component, routed.origin, routed.destination,
    routed.pooled, routed.sex, routed.age, routed.upper_value, routed.lower_value
union all
select
    scenario,
    year,
    component,
    region as origin,
    destination,
    false as pooled,
    sex,
    age,
    value,
    lower_value
from rates
where destination is not null
