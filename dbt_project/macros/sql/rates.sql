{# Each year's rates, from schedules with their periods' weights, and under the rules. Other columns pass through.
   `weighted` is a query, not a CTE, so that each of its two uses reads only its own years. #}
{% macro yearly_rates(weighted) -%}
    with blended as (
        select * exclude (weight) from ({{ weighted }})
        where weight = 1
        union all by name
        -- Only the years between two periods need summing.
        select
            * exclude (weight, value, lower_value),
            sum(weight * value) as value,
            sum(weight * lower_value) as lower_value
        from ({{ weighted }})
        where weight > 0 and weight < 1
        group by all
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
        blended.* exclude (value, lower_value),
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
{%- endmacro %}
