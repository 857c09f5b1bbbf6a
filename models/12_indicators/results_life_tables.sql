{{ config(materialized='plain_view') }}

{% set people = '(accounts.start + accounts."end") / 2 + 1e-30' %}
{% set entering %}
    case when accounts.age_reached <= settings.open_age then {{ people }} else 0 end
{% endset %}

-- An area's death rates are its regions', weighted as for the indicator. The last two cohorts end
-- the step in the open age group together, but only one of them enters it.
with cohorts as (
    select
        accounts.scenario,
        accounts.year,
        members.level,
        members.typology,
        members.area,
        accounts.sex,
        settings.step,
        least(accounts.age_reached, settings.open_age) as age,
        age = settings.open_age as is_open,
        weighted_avg(accounts.death_rate, {{ people }}) as rate,
        weighted_avg(accounts.death_rate, {{ entering }}) as entering_rate,
        weighted_avg(accounts.lower_death_rate, {{ entering }}) as lower_rate
    from {{ ref('int_ordinary_accounts') }} as accounts
    inner join {{ ref('int_memberships') }} as members on accounts.region = members.region
    cross join {{ ref('raw_settings') }} as settings
    group by all
),

-- Those alive in each age group of a stationary population, per birth and year of age.
stationary as (
    select
        *,
        product(case
            when age = 0 then 2 / (2 + rate)
            when is_open then 1
            else greatest(2 - rate, 0) / (2 + rate)
        end) over ages as alive,
        100000 * step * alive
        * case when is_open then greatest({{ per(1, 'rate') }} - 0.5, 0) else 1 end
            as person_years
    from cohorts
    window ages as (partition by scenario, year, level, typology, area, sex order by age)
    -- Where nobody dies in the open group, there is no life table.
    qualify last(rate) over (ages rows between current row and unbounded following) > 0
),

-- The survivors at an exact age are the group below, less those who die before their birthday.
survivors as (
    select
        *,
        least(2 * entering_rate / (2 + entering_rate), 1)
        * greatest(1 - coalesce({{ per('lower_rate', 'entering_rate') }}, 0), 0) as dying_before,
        100000 * coalesce(lag(alive) over ages * (1 - dying_before), 1) as lx
    from stationary
    window ages as (partition by scenario, year, level, typology, area, sex order by age)
)

select
    scenario,
    year,
    level,
    typology,
    area,
    sex,
    age,
    {{ per('greatest(lx - coalesce(lead(lx) over ages, 0), 0)', 'person_years') }} as mx,
    greatest(coalesce(1 - {{ per('lead(lx) over ages', 'lx') }}, 1), 0) as qx,
    lx,
    person_years,
    sum(person_years) over (ages rows between current row and unbounded following) / nullif(lx, 0)
        as ex
from survivors
window ages as (partition by scenario, year, level, typology, area, sex order by age)
