{{ config(materialized='view') }}

{% set step, open_age = setting('step'), setting('open_age') %}

-- An area's rate is its regions' weighted by exposure. The trace lets an empty cell keep its rate.
with cells as (
    select
        *,
        (start + "end") / 2 + 1e-30 as exposure,
        cast(age_reached <= {{ open_age }} as integer) as is_closed
    from {{ ref('results_cohort_accounts') }}
),

rates as (
    select
        cells.scenario,
        cells.year,
        members.area_id,
        cells.sex,
        least(cells.age_reached, {{ open_age }}) as age,
        weighted_avg(cells.death_rate, cells.exposure) as death_rate,
        weighted_avg(cells.fertility_rate, cells.exposure * cells.is_closed) as fertility_rate
    from cells
    inner join {{ ref('int_memberships') }} as members on cells.region = members.region
    group by all
),

-- The life table again, from each cohort's survivorship: the inverse of what the engine did.
life_table as (
    select
        *,
        case
            when age = 0 then 2 / (2 + death_rate) else (2 - death_rate) / (2 + death_rate)
        end as survivorship,
        {{ step }} * product(survivorship) over (
            partition by scenario, year, area_id, sex order by age
        ) / case when age = {{ open_age }} then 1 - survivorship else 1 end as years_lived
    from rates
),

by_sex as (
    select
        scenario,
        year,
        area_id,
        sex,
        sum(years_lived) as life_expectancy,
        sum(fertility_rate) as tfr
    from life_table
    group by scenario, year, area_id, sex
)

select
    scenario,
    year,
    area_id,
    'life_expectancy_' || sex as indicator,
    life_expectancy as value
from by_sex
where isfinite(life_expectancy)
union all
select
    scenario,
    year,
    area_id,
    'tfr' as indicator,
    tfr as value
from by_sex
where sex = 'female'
