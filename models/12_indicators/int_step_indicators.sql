{{ config(materialized='ephemeral') }}

{% set step, open_age = setting('step'), setting('open_age') %}

-- The trace lets an empty cell keep its rate.
with cells as not materialized (
    select
        *,
        (start + "end") / 2 + 1e-30 as exposure
    from {{ ref('results_cohort_accounts') }}
),

-- Regions of one country and the same types are summed once, for all the areas that they lie in.
classes as (
    select
        region,
        list(area_id order by area_id) filter (where level != 'region') as area_ids,
        max(area_id) filter (where level = 'region') as own_id,
        dense_rank() over (order by area_ids) as class_id
    from {{ ref('int_memberships') }}
    group by region
),

class_areas as (
    select distinct
        class_id,
        unnest(area_ids) as area_id
    from classes
),

by_class as (
    select
        cells.scenario,
        cells.year,
        classes.class_id,
        cells.sex,
        cells.age_reached,
        sum(cells.exposure) as exposure,
        sum(cells.death_rate * cells.exposure) as deaths,
        sum(cells.fertility_rate * cells.exposure) as births
    from cells
    inner join classes on cells.region = classes.region
    group by all
),

-- An area's rate is its regions' weighted by exposure.
rates as (
    select
        cells.scenario,
        cells.year,
        classes.own_id as area_id,
        cells.sex,
        cells.age_reached,
        cells.exposure,
        cells.death_rate,
        cells.fertility_rate
    from cells
    inner join classes on cells.region = classes.region
    union all
    select
        by_class.scenario,
        by_class.year,
        class_areas.area_id,
        by_class.sex,
        by_class.age_reached,
        sum(by_class.exposure) as exposure,
        sum(by_class.deaths) / sum(by_class.exposure) as death_rate,
        sum(by_class.births) / sum(by_class.exposure) as fertility_rate
    from by_class
    inner join class_areas on by_class.class_id = class_areas.class_id
    group by all
),

-- The life table again, from each cohort's survivorship: the inverse of what the engine did.
life_tables as (
    select
        scenario,
        year,
        area_id,
        sex,
        list(
            greatest(2 - death_rate * sign(age_reached), 0) / (2 + death_rate)
            order by age_reached desc
        )
        filter (where age_reached < {{ open_age }}) as survivorships,
        weighted_avg(death_rate, if(age_reached >= {{ open_age }}, exposure, 0)) as open_rate,
        sum(fertility_rate) filter (where age_reached <= {{ open_age }}) as tfr,
        sum(age_reached * fertility_rate) filter (where age_reached <= {{ open_age }}) / tfr
            as mean_age
    from rates
    group by scenario, year, area_id, sex
),

-- From the open group down: the steps lived from an age on are its survivorship × (1 + the next's).
by_sex as (
    select
        *,
        {{ step }} * list_reduce( -- noqa: PRS
            [1 / least(open_rate, 2) - 0.5] || survivorships, lambda later, share: share * (1 + later)
        ) as life_expectancy
    from life_tables
)

select
    scenario,
    year,
    area_id,
    unnest(['life_expectancy_' || sex, 'tfr', 'mean_age_at_childbearing']) as indicator,
    unnest([life_expectancy, if(sex = 'female', tfr, null), if(tfr > 0, mean_age, null)]) as value
from by_sex
