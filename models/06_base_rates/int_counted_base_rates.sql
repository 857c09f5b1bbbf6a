with pooled as (
    select * from {{ ref('int_pooled_counts') }}
    where not latest
),

-- A cell with nobody at risk borrows the rate of the smallest area above it that has one. The
-- largest is the whole system, which has a null code here.
hierarchy as (
    select
        region,
        area,
        depth
    from {{ ref('raw_area_hierarchy') }}
    union all
    select
        region,
        null as area,
        -1 as depth
    from {{ ref('harmonised_regions') }}
),

by_area as (
    select
        pooled.component,
        hierarchy.area,
        pooled.sex,
        pooled.age,
        sum(pooled.events) as events,
        sum(pooled.lower_events) as lower_events,
        sum(pooled.exposure) as exposure
    from pooled
    inner join hierarchy on pooled.region = hierarchy.region
    -- Another country's migration says nothing of this one's.
    where hierarchy.depth >= 0 or pooled.component in ('births', 'deaths')
    group by pooled.component, hierarchy.area, pooled.sex, pooled.age
),

-- Where even the system gives no death rate, the group is widened downwards until it has one.
older_deaths as (
    select
        sex,
        age,
        nullif({{ per('sum(events) over older', 'sum(exposure) over older') }}, 0) as rate
    from by_area
    where component = 'deaths' and area is null
    window older as (partition by sex order by age desc)
),

last_resort as (
    select
        sex,
        age,
        last_value(rate ignore nulls) over (partition by sex order by age) as rate
    from older_deaths
),

candidates as (
    select
        by_area.*,
        hierarchy.region,
        hierarchy.depth,
        -- An open group without deaths would live for ever.
        by_area.exposure > 0 and not (
            by_area.component = 'deaths'
            and by_area.age = {{ setting('open_age') }}
            and by_area.events = 0
        ) as usable
    from by_area
    inner join hierarchy on by_area.area is not distinct from hierarchy.area
),

nearest as (
    select
        component,
        region,
        sex,
        age,
        arg_max(area = region, depth) filter (where usable) as own,
        arg_max(events / exposure, depth) filter (where usable) as rate,
        arg_max(lower_events / exposure, depth) filter (where usable) as lower_rate
    from candidates
    group by component, region, sex, age
),

rates as (
    select
        nearest.component,
        nearest.region,
        nearest.sex,
        nearest.age,
        coalesce(nearest.rate, last_resort.rate, 0) as rate,
        coalesce(nearest.lower_rate, last_resort.rate / 2, 0) as lower_rate,
        coalesce(nearest.own, false) as own
    from nearest
    left join last_resort
        on
            nearest.component = 'deaths'
            and nearest.sex = last_resort.sex
            and nearest.age = last_resort.age
)

select
    rates.* exclude (own),
    coalesce(pooled.exposure / pooled.years, base.population) as population,
    coalesce(pooled.events / pooled.years, rates.rate * base.population) as annual,
    coalesce(pooled.lower_events / pooled.years, rates.lower_rate * base.population)
        as lower_annual,
    case when rates.own then pooled.method else 'borrowed' end as rate_method,
    coalesce(pooled.method, 'borrowed') as annual_method,
    pooled.years is not null as counted
from rates
inner join {{ ref('int_base_population') }} as base
    on rates.region = base.region and rates.sex = base.sex and rates.age = base.age
left join pooled
    on
        rates.component = pooled.component
        and rates.region = pooled.region
        and rates.sex = pooled.sex
        and rates.age = pooled.age
