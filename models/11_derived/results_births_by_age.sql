{{ config(materialized='plain_view') }}

{% set rates %}
    (select * from {{ ref('int_rates_without_immigration') }} where component = 'fertility')
{% endset %}

with cohorts as (
    select
        accounts.*,
        settings.open_age,
        accounts.fertility_rate * (accounts.start + accounts."end") / 2 as children,
        accounts.age_reached - settings.step as age_left
    from {{ ref('int_ordinary_accounts') }} as accounts
    cross join {{ ref('raw_settings') }} as settings
    where accounts.sex = 'female'
),

-- A cohort spends the first half of a step, on average, in the age group that it leaves. Its births
-- are divided by the rates and the women of the two Lexis triangles.
triangles as (
    select
        cohorts.*,
        coalesce(leaving.value - leaving.lower_value, 0) * (3 * cohorts.start + cohorts."end")
            as before,
        coalesce(reached.lower_value, 0) * (cohorts.start + 3 * cohorts."end") as later,
        coalesce({{ per('later', 'before + later') }}, 0.5) as lower_share
    from cohorts
    {% for name, age in [('leaving', 'age_left'), ('reached', 'age_reached')] %}
        left join {{ rates }} as {{ name }}
            on
                cohorts.scenario = {{ name }}.scenario and cohorts.year = {{ name }}.year
                and cohorts.region = {{ name }}.region and cohorts.sex = {{ name }}.sex
                and cohorts.{{ age }} = {{ name }}.age and {{ same_group('cohorts', name) }}
    {% endfor %}
),

halves as (
    select
        scenario,
        year,
        region,
        unnest([greatest(age_left, 0), least(age_reached, open_age)]) as age,
        unnest([children * (1 - lower_share), children * lower_share]) as children
    from triangles
),

-- Girls and boys have mothers of the same ages.
mothers as (
    select
        scenario,
        year,
        region,
        age,
        {{ per('sum(children)', 'sum(sum(children)) over (partition by scenario, year, region)') }}
            as share
    from halves
    group by scenario, year, region, age
)

select
    births.scenario,
    births.year,
    births.country,
    births.region,
    births.sex,
    mothers.age,
    births.value * coalesce(mothers.share, 0) as value
from {{ ref('results_accounts') }} as births
inner join mothers using (scenario, year, region)
where births.component = 'births'
