{{ config(materialized='plain_view') }}

{# Joining the population to scenario.rates would be slow. The schedules are far smaller. #}
{% set weighted %}
    select
        people.*,
        schedules.component,
        schedules.destination,
        schedules.value,
        schedules.lower_value,
        weights.date_weight as weight
    from {{ ref('int_projected_population') }} as people
    inner join {{ ref('scenario_schedules') }} as schedules
        on
            people.scenario = schedules.scenario
            and people.region = schedules.area
            and people.sex = schedules.sex
            and people.age = schedules.age
            and {{ same_group('people', 'schedules') }}
    inner join {{ ref('scenario_weights') }} as weights
        -- With separate conditions, DuckDB would first multiply the schedules by all the years.
        on schedules.period * 10000 + people.year = weights.period * 10000 + weights.year
    where schedules.component = 'activity'
{% endset %}

{% set added %}
    select added.*, people.country, people.population
    from ({{ added_rates() }}) as added
    inner join {{ ref('int_projected_population') }} as people using (scenario, year, region, sex, age)
    where added.component = 'activity' and {{ same_group('added', 'people') }}
{% endset %}

select
    scenario,
    year,
    country,
    region,
    population_group,
    sex,
    age,
    population * least(value, 1) as labour_force
from ({{ yearly_rates(weighted, added) }})
