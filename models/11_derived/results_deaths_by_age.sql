{{ config(materialized='plain_view') }}

-- A cohort's deaths fall in the age group that it leaves, and in the one that it reaches.
with triangles as (
    select
        accounts.scenario,
        accounts.year,
        accounts.country,
        accounts.region,
        accounts.sex,
        least(coalesce({{ per('accounts.lower_death_rate', 'accounts.death_rate') }}, 1), 1)
            as lower_share,
        unnest([
            greatest(accounts.age_reached - settings.step, 0),
            least(accounts.age_reached, settings.open_age)
        ]) as age,
        unnest([accounts.deaths * (1 - lower_share), accounts.deaths * lower_share]) as deaths
    from {{ ref('int_ordinary_accounts') }} as accounts
    cross join {{ ref('raw_settings') }} as settings
)

select
    * exclude (lower_share, deaths),
    sum(deaths) as value
from triangles
group by all
