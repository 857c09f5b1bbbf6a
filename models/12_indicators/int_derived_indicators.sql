{{ config(materialized='by_scenario', meta={'observed_from': ['int_derived_totals']}) }}

with totals as (
    select * exclude (country) from {{ ref('int_derived_totals') }}
),

households as (
    select
        * exclude (component, measure, value),
        sum(totals.value) as households
    from totals
    where component = 'headship'
    group by all
),

people as (
    select * exclude (country) from {{ ref('int_projected_population') }}
    union all by name
    select
        'observed' as scenario,
        * exclude (method)
    from {{ all_groups('int_stocks') }}
    where 'observed' not in (select named.scenario from {{ ref('scenario_scenarios') }} as named)
),

members as (
    select
        households.*,
        sum(people.population * coalesce(shares.in_households, 1)) as members
    from households
    inner join people using (scenario, year, region)
    left join {{ ref('int_household_shares') }} as shares using (scenario, year, region, sex, age)
    where {{ same_group('households', 'people') }}
    group by all
),

-- An indicator is the sum of its numerators, over that of any denominators.
parts as (
    select
        members.* exclude (households, members),
        unnest(['households', 'household_size', 'dwellings_needed']) as indicator,
        unnest([
            members.households,
            members.members,
            {{ per('members.households', 'levels.households_per_dwelling') }}
        ]) as top,
        unnest([null, members.households, null]) as bottom
    from members
    inner join {{ ref('int_household_levels') }} as levels on members.region = levels.region
    union all by name
    select
        * exclude (component, measure, value),
        measure as indicator,
        value as top
    from totals
    where component = 'prevalence'
),

with_the_whole as (
    select * from parts
    union all by name
    select
        * exclude (population_group, top, bottom),
        sum(parts.top) as top,
        sum(parts.bottom) as bottom
    from parts
    where population_group is not null
    group by all
)

-- An area has an indicator only if all of its regions do.
select
    cells.scenario,
    cells.year,
    cells.population_group,
    areas.area_id,
    cells.indicator,
    {{ per('sum(cells.top)', 'coalesce(sum(cells.bottom), 1)') }} as value
from with_the_whole as cells
inner join {{ ref('int_memberships') }} as areas on cells.region = areas.region
group by all
having count(cells.top) = max(areas.regions) and value is not null
