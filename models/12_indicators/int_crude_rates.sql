{{ config(materialized='ephemeral') }}

with accounts as (
    select * from {{ ref('results_accounts') }}
    union all by name
    select * from {{ ref('results_accounts_by_group') }}
),

totals as (
    select
        accounts.scenario,
        accounts.year,
        accounts.population_group,
        members.area_id,
        {% for name in ['start', 'end', 'births', 'deaths', 'net_migration'] %}
            sum(accounts.value) filter (where accounts.component = '{{ name }}') as "{{ name }}",
        {% endfor %}
        {{ setting('step') }} as step
    from accounts
    inner join {{ ref('int_memberships') }} as members on accounts.region = members.region
    where accounts.component in ('start', 'end', 'births', 'deaths', 'net_migration')
    group by accounts.scenario, accounts.year, accounts.population_group, members.area_id
),

-- Each is per person-year, so that the three crude rates add up to the growth rate.
wide as (
    select
        scenario,
        year,
        population_group,
        area_id,
        nullif(step * (start + "end") / 2, 0) as exposure,
        births / exposure as crude_birth_rate,
        deaths / exposure as crude_death_rate,
        net_migration / exposure as crude_net_migration_rate,
        ("end" - start) / exposure as growth_rate
    from totals
)

select * exclude (exposure)
from wide
unpivot (value for indicator in (columns('_rate$')))
