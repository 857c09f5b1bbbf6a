{{ config(materialized='plain_view') }}

-- Without an exposure in the reference years, the jump-off population stands in.
with exposures as (
    select
        population_group,
        region,
        sex,
        age,
        avg(exposure) as population
    from {{ ref('int_projected_exposures') }}
    where
        year between {{ setting('first_reference_year') }} and {{ setting('last_reference_year') }}
    group by population_group, region, sex, age
)

select
    base.*,
    coalesce(exposures.population, base.population) as reference_population
from {{ all_groups('int_base_population') }} as base
left join exposures
    on
        base.region = exposures.region and base.sex = exposures.sex and base.age = exposures.age
        and {{ same_group('base', 'exposures') }}
where {{ is_projected('base.population_group') }}
