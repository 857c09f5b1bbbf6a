{{ config(materialized='plain_view') }}

-- An area's death rates are its regions', weighted as for the indicator. The last two cohorts end
-- the step in the open age group together.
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
        weighted_avg(accounts.death_rate, (accounts.start + accounts."end") / 2 + 1e-30) as rate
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

-- Two more closed groups, with death rates that go on rising, let the last ages be read as others.
extended as (
    select
        *,
        exp(0.095 * step) as ageing,
        coalesce({{ per('lag(alive) over ages', 'lag(alive, 2) over ages') }}, 0) as surviving,
        case when is_open then alive * surviving ** ageing else alive end as own,
        own * surviving ** (ageing * ageing) as beyond
    from stationary
    window ages as (partition by scenario, year, level, typology, area, sex order by age)
),

-- The survivors at an exact age lie on a cubic through the four groups around it. Infants die
-- early, which no such curve follows, so the first two exact ages do without the first group.
survivors as (
    select
        *,
        lag(own) over ages as below,
        coalesce(lead(own) over ages, beyond) as above,
        case
            when age = step then (11 * own - 7 * above + 2 * lead(own, 2) over ages) / 6
            when age = 2 * step then (2 * below + 5 * own - above) / 6
            else (7 * (below + own) - above - lag(own, 2) over ages) / 12
        end as curve,
        100000 * case when age = 0 then 1 else least(below, greatest(own, curve)) end as lx
    from extended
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
