{{ config(materialized='plain_view') }}

with rates as (
    select * from {{ ref('int_rates_without_immigration') }}
    where component in ('mortality', 'fertility')
),

cohorts as (
    select
        accounts.* exclude (deaths, fertility_rate),
        settings.open_age,
        unnest(['mortality', 'fertility']) as component,
        unnest([accounts.deaths, accounts.fertility_rate * (accounts.start + accounts."end") / 2])
            as events,
        accounts.age_reached - settings.step as age_left
    from {{ ref('int_ordinary_accounts') }} as accounts
    cross join {{ ref('raw_settings') }} as settings
),

-- A cohort spends the first half of a step, on average, in the age group that it leaves. Its events
-- are divided by the rates and the people of the two Lexis triangles.
triangles as (
    select
        cohorts.*,
        coalesce(leaving.value - leaving.lower_value, 0) * (3 * cohorts.start + cohorts."end")
            as before,
        coalesce(reached.lower_value, 0) * (cohorts.start + 3 * cohorts."end") as later,
        case
            when cohorts.age_reached = 0 then 1
            when cohorts.age_reached > cohorts.open_age then 0
            else coalesce({{ per('later', 'before + later') }}, 0.5)
        end as share_reached
    from cohorts
    {% for name, age in [('leaving', 'age_left'), ('reached', 'age_reached')] %}
        left join rates as {{ name }}
            on
                cohorts.scenario = {{ name }}.scenario and cohorts.year = {{ name }}.year
                and cohorts.component = {{ name }}.component and cohorts.region = {{ name }}.region
                and cohorts.sex = {{ name }}.sex and cohorts.{{ age }} = {{ name }}.age
                and {{ same_group('cohorts', name) }}
    {% endfor %}
),

halves as (
    select
        scenario,
        year,
        country,
        region,
        sex,
        component,
        unnest([greatest(age_left, 0), least(age_reached, open_age)]) as age,
        unnest([events * (1 - share_reached), events * share_reached]) as events
    from triangles
)

select
    * exclude (events),
    sum(halves.events) as value
from halves
group by all
