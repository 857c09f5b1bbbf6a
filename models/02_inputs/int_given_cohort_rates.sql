{{ config(materialized='plain_view') }}

{% set step = setting('step') %}

with cohorts as (
    select
        given.input_table = 'survival_ratios' as surviving,
        coalesce(given.region, given.origin) as area,
        given.destination,
        given.scenario,
        coalesce(given.year, {{ setting('base_year') }}) as year_from,
        coalesce(given.year_to, {{ setting('base_year') }}) as year_to,
        sexes.sex,
        ages.age_reached,
        given.value
    from {{ ref('raw_observations') }} as given
    inner join (values ('female'), ('male')) as sexes (sex)
        on coalesce(given.sex, sexes.sex) = sexes.sex
    inner join
        unnest(generate_series(0, {{ setting('open_age') }} + {{ step }}, {{ step }}))
            as ages (age_reached)
        on given.age_from <= ages.age_reached and given.age_until > ages.age_reached
    where
        given.input_table in ('survival_ratios', 'migration_proportions') and given.role != 'total'
    qualify row_number() over (
        partition by
            given.input_table, given.region, given.origin, given.destination, given.scenario,
            given.year, given.year_to, sexes.sex, ages.age_reached
        order by given.sex is null, given.age_until - given.age_from
    ) = 1
),

-- The rates with which a step of the projection gives back these ratios and proportions. For
-- deaths this repeats the engine's `life_table.cohort_death_rates`.
rates as (
    select
        * exclude (value),
        sum(value) over (
            partition by surviving, area, scenario, year_from, year_to, sex, age_reached
        ) as moving,
        case
            when surviving then 2 * (1 - value) / greatest(sign(age_reached) + value, 1e-12)
            when age_reached = 0 then 2 * value / greatest(1 - moving, 1e-12)
            else value / (1 - moving / 2)
        end as rate
    from cohorts
),

-- A cohort passes through the lower triangle of the group it reaches, and the upper one before.
triangles as (
    select
        *,
        unnest([age_reached, age_reached - {{ step }}]) as age,
        rate / (2 * {{ step }}) as part
    from rates
)

select
    case when surviving then 'mortality' else 'internal_migration' end as component,
    area,
    destination,
    scenario,
    false as published,
    year_from,
    year_to,
    sex,
    cast(age as integer) as age,
    sum(part) as value,
    coalesce(sum(part) filter (where age = age_reached), 0) as lower_value,
    case when surviving then 'cohort_given' else 'given' end as method
from triangles
where age between 0 and {{ setting('open_age') }}
group by surviving, area, destination, scenario, year_from, year_to, sex, age
