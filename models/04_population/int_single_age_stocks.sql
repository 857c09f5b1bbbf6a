{{ config(materialized='plain_view') }}

-- A birthplace group has the whole population's single ages within each of its age groups.
with singles as (
    select
        * exclude (population),
        {{ age_group('age') }} as age_group,
        coalesce(
            {{ per('population', 'sum(population) over cell') }}, 1 / count(*) over cell
        ) as share
    from {{ whole('int_counted_stocks') }}
    where {{ setting('by_birthplace') }}
    window cell as (partition by region, sex, year, {{ age_group('age') }})
)

select * from {{ ref('int_counted_stocks') }}
union all by name
select
    singles.* exclude (age_group, share, method),
    born.population * singles.share as population,
    -- Shares that were only carried on, or borrowed, say nothing of a group's migration.
    case
        when not born.fitted and regexp_matches(born.method, 'propagation|borrowed|citizenship')
            then 'interpolated'
        else singles.method
    end as method
from {{ ref('int_birthplace_stocks') }} as born
inner join singles
    on
        born.region = singles.region and born.sex = singles.sex
        and born.year = singles.year and born.age = singles.age_group
where born.birthplace = {{ this_group() }}
