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
    where {{ is_by_date('schedules.component') }}
{% endset %}

{% set added %}
    select added.*, people.country, people.population
    from ({{ added_rates() }}) as added
    inner join {{ ref('int_projected_population') }} as people using (scenario, year, region, sex, age)
    where {{ is_by_date('added.component') }} and {{ same_group('added', 'people') }}
{% endset %}

with rates as (
    select * exclude (lower_value) from ({{ yearly_rates(weighted, added) }})
    union all by name
    select
        observed.*,
        regions.country,
        'observed' as scenario
    from {{ ref('int_observed_prevalence') }} as observed
    inner join {{ ref('harmonised_regions') }} as regions on observed.region = regions.region
    where 'observed' not in (select named.scenario from {{ ref('scenario_scenarios') }} as named)
)

-- The labour force, households and every derived measure are people times a rate.
select
    rates.* exclude (destination, population, value),
    rates.destination as measure,
    rates.population * case rates.component
        when 'activity' then least(rates.value, 1)
        when 'headship' then rates.value * coalesce(shares.in_households, 1) * levels.scale
        else rates.value
    end as value
from rates
left join {{ ref('int_household_shares') }} as shares using (scenario, year, region, sex, age)
left join {{ ref('int_household_levels') }} as levels on rates.region = levels.region
