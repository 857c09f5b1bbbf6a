{{ config(materialized='plain_view') }}

with pooled as (
    select
        {{ rate_of('component') }} as component,
        region,
        sex,
        age,
        rate as value,
        -- Births and deaths change so evenly with age that their rates need no triangles.
        case
            when int_base_rates.component = 'internal_out' then lower_rate
            else rate / 2
        end as lower_value,
        rate_method as method
    from {{ ref('int_base_rates') }}
    where int_base_rates.component in ('births', 'deaths', 'internal_out')
),

together as (
    select * from pooled
    union all by name
    select * from {{ ref('int_external_migration') }}
    union all by name
    select * from {{ ref('int_regional_given_rates') }}
)

select
    component,
    region,
    destination,
    sex,
    age,
    scenario,
    year_from,
    year_to,
    value,
    lower_value,
    method
from together
