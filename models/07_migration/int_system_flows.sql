-- Flows without groups are shared among them as their origin's emigrants are, or else its people.
with emigrants as (
    select
        population_group,
        country as origin,
        sex,
        age,
        coalesce(
            {{ per('sum(rate * population)', 'sum(sum(rate * population)) over cell') }},
            {{ per('sum(population)', 'sum(sum(population)) over cell') }},
            1 / count(*) over cell
        ) as share
    from {{ all_groups('int_base_emigration_rates') }}
    where population_group is not null
    group by population_group, country, sex, age
    window cell as (partition by country, sex, age)
)

select * from {{ ref('int_counted_system_flows') }}
union all by name
select flows.* replace (flows.migrants * emigrants.share as migrants)
from {{ whole('int_counted_system_flows') }} as flows
inner join emigrants using (origin, sex, age)
where
    emigrants.population_group = {{ this_group() }}
    and 'international' in {{ listed('own_migration') }}
    and 'international_migration' not in {{ listed('grouped_tables') }}
    and flows.origin not in (select own.origin from {{ ref('int_counted_system_flows') }} as own)
