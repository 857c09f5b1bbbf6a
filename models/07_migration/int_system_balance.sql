-- Flows between modelled countries are part of both countries' totals. Where they are larger,
-- emigration and immigration are raised alike, which keeps the net balance.
with natives as (
    select distinct * exclude (region) from {{ ref('raw_natives') }}
),

emigration as (
    select
        country,
        sex,
        age,
        sum(population) as population,
        sum(rate * population) as emigrants,
        bool_or(is_known) as has_emigration,
        bool_or(is_given) as is_given
    from {{ ref('int_base_emigration_rates') }}
    group by country, sex, age
),

immigration as (
    select
        regions.country,
        base_rates.sex,
        base_rates.age,
        sum(base_rates.annual) filter (where base_rates.component = 'immigration') as immigrants,
        bool_or(base_rates.component = 'world_immigration') as from_world
    from {{ ref('int_base_rates') }} as base_rates
    inner join {{ ref('harmonised_regions') }} as regions on base_rates.region = regions.region
    where base_rates.component in ('immigration', 'world_immigration')
    group by regions.country, base_rates.sex, base_rates.age
),

ends as (
    select
        origin as country,
        sex,
        age,
        migrants as system_out,
        0 as system_in
    from {{ ref('int_system_flows') }}
    union all
    -- By birthplace, one country's natives are foreign-born in another.
    select
        flows.destination as country,
        flows.sex,
        flows.age,
        0 as system_out,
        flows.migrants as system_in
    from {{ all_groups('int_system_flows') }} as flows
    left join natives
        on flows.origin = natives.country and flows.population_group = natives.population_group
    where
        coalesce(natives.group_abroad, flows.population_group)
        is not distinct from {{ this_group() }}
),

flows as (
    select
        country,
        sex,
        age,
        sum(system_out) as system_out,
        sum(system_in) as system_in
    from ends
    group by country, sex, age
),

cells as (
    select
        emigration.*,
        coalesce(flows.system_out, 0) as system_out,
        coalesce(flows.system_in, 0) as system_in,
        coalesce(immigration.from_world, false) as from_world,
        case when not immigration.from_world then immigration.immigrants end as immigrants
    from emigration
    left join immigration using (country, sex, age)
    left join flows using (country, sex, age)
),

covering_emigrants as (
    select
        *,
        -- Rates that were given stand as they are.
        case
            when is_given or system_out <= emigrants * (1 + 1e-12) then 0
            else system_out - emigrants
        end as more_out,
        has_emigration and not is_given and immigrants is not null as balanced,
        case when balanced then system_in - immigrants - more_out else 0 end as shortfall
    from cells
),

covering_immigrants as (
    select
        *,
        more_out + coalesce(
            greatest(shortfall, 0) * greatest(sum(shortfall) over whole, 0)
            / nullif(sum(greatest(shortfall, 0)) over whole, 0),
            0
        ) as more_emigrants
    from covering_emigrants
    window whole as (partition by country)
)

select
    * exclude (more_out, shortfall, balanced),
    case when balanced then more_emigrants else 0 end as more_immigrants
from covering_immigrants
