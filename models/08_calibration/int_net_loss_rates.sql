-- Observed net losses go on as rates, so that a cohort loses fewer people as it shrinks. A cohort
-- has the lower Lexis triangle of the age that it reaches, and the upper one of the age before.
with net as (
    select * from {{ ref('harmonised_rates') }}
    where component = 'net_migration'
),

people as (
    select * from {{ ref('int_base_rates') }}
    where component = 'net_migration'
),

cells as (
    select
        net.region,
        net.sex,
        net.age,
        net.value,
        net.lower_value,
        coalesce(people.population, 0) as population
    from net
    left join people using (region, sex, age)
),

cohorts as (
    select
        region,
        sex,
        age + {{ setting('step') }} as age_reached,
        value - lower_value + coalesce(lead(lower_value) over series, 0) as migrants,
        -- The open group is two cohorts at the step's end, so those are taken at its start.
        case
            when age + {{ setting('step') }} >= {{ setting('open_age') }} then population
            else (population + lead(population) over series) / 2
        end as exposure
    from cells
    window series as (partition by region, sex order by age)
    union all
    select
        region,
        sex,
        0 as age_reached,
        lower_value as migrants,
        population / 2 as exposure
    from cells
    where age = 0
),

-- With two stocks the cohort's own exposure is known, and the rate gives its loss back exactly.
rates as (
    select
        cohorts.region,
        cohorts.sex,
        cohorts.age_reached,
        coalesce({{ per(
            'greatest(-cohorts.migrants, 0)', 'coalesce(residuals.exposure, cohorts.exposure)'
        ) }}, 0) as rate
    from cohorts
    left join {{ ref('int_residuals') }} as residuals using (region, sex, age_reached)
)

select
    region,
    sex,
    age_reached as age,
    (rate + lead(rate) over (partition by region, sex order by age_reached)) / 2 as value,
    rate / 2 as lower_value
from rates
qualify value > 0
