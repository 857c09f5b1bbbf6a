{{ config(materialized='ephemeral') }}

-- The variance of yearly changes over the 20 years before the base year. The Poisson variance of
-- the counts is taken out, since the draws add that separately.
with people as (
    select
        region,
        year,
        sum(exposure) as people
    from {{ ref('harmonised_exposures') }}
    where
        year between {{ setting('base_year') }} - 20 and {{ setting('base_year') }} - 1
        and exists (
            select asked.scenario from {{ ref('scenario_scenarios') }} as asked
            where asked.uncertainty is not null
        )
    group by region, year
    having sum(exposure) > 0
),

events as (
    select
        {{ rate_of('component') }} as component,
        region,
        year,
        sum(events) as events,
        bool_and(method != 'borrowed' or events = 0) as own
    from {{ ref('int_accepted_events') }}
    inner join people using (region, year)
    group by all
),

levels as (
    select
        events.*,
        people.people,
        regions.country,
        sum(events.events) over nation as all_events,
        sum(people.people) over nation as all_people,
        count(*) over nation as regions
    from events
    inner join people using (region, year)
    inner join {{ ref('harmonised_regions') }} as regions using (region)
    where
        events.component
        in ('fertility', 'mortality', 'internal_migration', 'emigration', 'immigration')
    window nation as (partition by events.component, regions.country, events.year)
),

series as (
    select distinct
        component,
        country,
        'national' as part,
        country as area,
        year,
        regions,
        ln(all_events / all_people) as value,
        1 / all_events as poisson_variance
    from levels
    where all_events >= 10
    union all by name
    select
        component,
        country,
        'regional' as part,
        region as area,
        year,
        regions,
        ln(events / people / all_events * all_people) as value,
        1 / events - 1 / all_events as poisson_variance
    from levels
    where own and events >= 10 and regions > 1 and component != 'internal_migration'
),

by_area as (
    select
        component,
        country,
        part,
        count(*) as changes,
        avg((later.value - earlier.value) ** 2 - later.poisson_variance - earlier.poisson_variance)
            as variance
    from series as earlier
    inner join series as later using (component, country, part, area, regions)
    where later.year = earlier.year + 1
    group by component, country, part, area
)

select
    component,
    country,
    part,
    max(changes) as changes,
    -- The median, so that one revised region does not set the variance of all.
    greatest(median(variance), 0) as variance
from by_area
group by component, country, part
