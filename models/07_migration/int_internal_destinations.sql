with regions as (
    select * from {{ ref('harmonised_regions') }}
),

flows as (
    select
        flows.*,
        regions.country,
        bool_or(flows.age_until - flows.age_from < {{ no_limit() }})
            over (partition by regions.country) as by_age
    from {{ ref('stg_flows') }} as flows
    inner join regions on flows.origin = regions.region
    where flows.level = 'internal' and flows.value > 0
),

-- Use the years that gave the origin's out-migration rate, or else the flows nearest the base year.
chosen as (
    select flows.*
    from flows
    left join {{ ref('int_pooled_years') }} as pooled
        on
            pooled.component = 'internal_out'
            and flows.origin = pooled.region
            and flows.year = pooled.year
    qualify rank() over (
        partition by flows.origin
        order by
            pooled.year is null,
            case when pooled.year is null then abs(flows.year + 1 - {{ setting('base_year') }}) end
    ) = 1
),

-- How much of an age range falls in each of the project's groups.
overlaps_of as (
    select
        ranges.age_from,
        ranges.age_until,
        ages.sex,
        ages.age,
        sum(ages.share) / sum(sum(ages.share)) over (
            partition by ranges.age_from, ranges.age_until, ages.sex
        ) as part
    from (
        select distinct
            age_from,
            age_until
        from chosen
    ) as ranges
    inner join {{ ref('int_single_ages') }} as ages
        on ranges.age_from <= ages.single_age and ranges.age_until > ages.single_age
    group by ranges.age_from, ranges.age_until, ages.sex, ages.age
),

pairs as (
    select
        chosen.origin as area,
        chosen.destination,
        overlaps_of.sex,
        case when chosen.by_age then overlaps_of.age end as age,
        sum(chosen.value * overlaps_of.part) as movers,
        sum(overlaps_of.part * case
            when {{ setting('step') }} = 1 and overlaps_of.age < {{ setting('open_age') }}
                then coalesce(chosen.lower_value, chosen.value / 2)
            else chosen.value / 2
        end) as lower_movers
    from chosen
    inner join overlaps_of
        on
            chosen.age_from = overlaps_of.age_from
            and chosen.age_until = overlaps_of.age_until
            and coalesce(chosen.sex, overlaps_of.sex) = overlaps_of.sex
    -- Flows without ages have the same shares at every age, so one age group is enough.
    where chosen.by_age or overlaps_of.age = 0
    group by all
),

-- Without flows, a country's out-migrants form one pool.
pooling as (
    select regions.country
    from {{ ref('int_pooled_rates') }} as rates
    inner join regions on rates.region = regions.region
    where rates.component = 'internal_migration' and rates.destination is null
    except
    select country from flows
),

in_migrants as (
    select
        regions.country as area,
        base_rates.region as destination,
        base_rates.sex,
        base_rates.age,
        base_rates.annual as movers,
        base_rates.lower_annual as lower_movers
    from {{ ref('int_base_rates') }} as base_rates
    inner join regions on base_rates.region = regions.region
    inner join pooling on regions.country = pooling.country
    where base_rates.component = 'internal_in' and base_rates.annual > 0
),

observed as (
    select * from pairs
    union all
    select * from in_migrants
),

overall as (
    select
        area,
        destination,
        sum(movers) / sum(sum(movers)) over (partition by area) as share
    from observed
    group by area, destination
),

-- Each Lexis triangle has shares of its own; one that is empty takes the other's.
shares as (
    select
        area,
        destination,
        sex,
        age,
        movers / sum(movers) over cell as share,
        coalesce({{ per('lower_movers', 'sum(lower_movers) over cell') }}, share) as lower_share,
        case
            when sum(movers - lower_movers) over cell > 1e-9 * sum(movers) over cell
                then greatest(movers - lower_movers, 0) / sum(movers - lower_movers) over cell
            else share
        end as upper_share
    from observed
    window cell as (partition by area, sex, age)
),

-- These cells have an out-migration rate but no destinations. They borrow those of all ages.
unseen as (
    select distinct
        coalesce(pooling.country, rates.region) as area,
        rates.sex,
        case
            when coalesce(pooling.country, rates.region) in (
                select observed.area from observed
                where observed.age is not null
            ) then rates.age
        end as age
    from {{ ref('int_pooled_rates') }} as rates
    inner join regions on rates.region = regions.region
    left join pooling on regions.country = pooling.country
    where rates.component = 'internal_migration' and rates.destination is null and rates.value > 0
    except
    select
        area,
        sex,
        age
    from observed
),

-- An area with no recorded destinations at all shares its out-migrants by population.
by_population as (
    select
        hierarchy.area,
        people.region as destination,
        sum(people.population + 1e-12)
        / sum(sum(people.population + 1e-12)) over (partition by hierarchy.area) as share
    from (
        select distinct
            area,
            country
        from {{ ref('raw_area_hierarchy') }}
        where
            area in (select unseen.area from unseen)
            and area not in (select overall.area from overall)
    ) as hierarchy
    inner join {{ ref('int_base_population') }} as people
        on hierarchy.country = people.country and hierarchy.area != people.region
    group by hierarchy.area, people.region
),

fallback as (
    select
        *,
        'borrowed' as method
    from overall
    union all
    select
        *,
        'population' as method
    from by_population
)

select
    area,
    destination,
    sex,
    age,
    (lower_share + upper_share) / 2 as value,
    lower_share / 2 as lower_value,
    'observed' as method
from shares
union all
select
    unseen.area,
    fallback.destination,
    unseen.sex,
    unseen.age,
    fallback.share as value,
    fallback.share / 2 as lower_value,
    fallback.method
from unseen
inner join fallback on unseen.area = fallback.area
