{{ config(materialized='plain_view') }}

-- A group's international flows are balanced against each other, so where it has some of its own it
-- takes its share of the others. It always takes net migrants, whose losses need its exposure.
select * from {{ ref('int_counted_base_rates') }}
union all by name
select
    shared.* replace (
        shared.population * shares.share as population,
        {% for name in ['annual', 'lower_annual'] %}
            shared.{{ name }} * if(
                shared.component != 'emigration' and shared.annual > 0,
                shares.immigrant_share,
                shares.share
            ) as {{ name }}{{ ',' if loop.first }}
        {% endfor %}
    )
from {{ whole('int_counted_base_rates') }} as shared
inner join {{ ref('int_group_shares') }} as shares using (region, sex, age)
where
    {{ this_group() }} is not null
    and shared.component in ('emigration', 'immigration', 'world_immigration', 'net_migration')
    and (shared.component = 'net_migration' or 'international' in {{ listed('own_migration') }})
    and shared.component not in (
        select own.component from {{ ref('int_counted_base_rates') }} as own
    )
