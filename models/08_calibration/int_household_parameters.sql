{{ config(materialized='plain_view') }}

-- A projection holds the institutional population of the last count up to the base year.
with counts as (
    select * from {{ ref('int_institutional_counts') }}
    qualify rank() over (
        partition by region
        order by year > {{ setting('base_year') }}, abs(year - {{ setting('base_year') }})
    ) = 1
),

cells as (
    select
        *,
        age >= {{ setting('institutional_share_from') }} as is_share
    from {{ ref('int_base_population') }}
)

select
    cells.region,
    cells.sex,
    cells.age,
    levels.scale,
    levels.households_per_dwelling,
    cells.is_share,
    if(cells.is_share, 0, coalesce(counts.people, 0)) as institutional_number,
    if(cells.is_share, coalesce({{ per('counts.people', 'counts.population') }}, 0), 0)
        as institutional_share
from cells
inner join {{ ref('int_household_levels') }} as levels on cells.region = levels.region
left join counts
    on cells.region = counts.region and cells.sex = counts.sex and cells.age = counts.age
