{{ config(materialized='plain_view') }}

{% set weighted %}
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
    inner join {{ ref('scenario_weights') }} as weights on schedules.period = weights.period
    where schedules.component in (
        'mortality', 'fertility', 'internal_migration', 'emigration', 'immigration',
        'net_migration', 'activity'
    )
{% endset %}

select * from ({{ yearly_rates(weighted, added_rates()) }})
