{{ config(materialized='plain_view') }}

{% set scheduled %}
    select
        schedules.scenario,
        weights.year,
        schedules.component,
        schedules.area as region,
        schedules.destination,
        schedules.sex,
        schedules.age,
        case
            when {{ is_by_date('schedules.component') }} then weights.date_weight
            else weights.step_weight
        end as weight,
        schedules.value,
        schedules.lower_value,
        schedules.population_group
    from {{ ref('scenario_schedules') }} as schedules
    inner join {{ ref('scenario_weights') }} as weights on schedules.period = weights.period
{% endset %}

{% set weighted %}
    select * from ({{ scheduled }})
    where component in (
        'mortality', 'fertility', 'internal_migration', 'emigration', 'net_migration', 'activity',
        'to_rest_of_country', 'from_rest_of_country', 'group_transitions', 'headship', 'prevalence'
    )
    union all by name
    select * from ({{ settled_immigrants(scheduled) }})
{% endset %}

select
    * exclude (population_group),
    population_group
from ({{ yearly_rates(weighted, added_rates()) }})
