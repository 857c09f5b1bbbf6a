-- What each country knows of its internal moves, unless rates between its regions are given.
with regions as (
    select * from {{ ref('harmonised_regions') }}
),

rated as (
    select
        country,
        bool_or(year_from is not null) as is_given
    from {{ ref('int_pooled_schedules') }}
    where component = 'internal_migration' and scenario is null
    group by country
    having count(destination) = 0
),

counts as (
    select
        regions.country,
        counts.component,
        counts.year,
        counts.sex,
        counts.age_from,
        counts.age_until
    from {{ ref('int_counts') }} as counts
    inner join regions on counts.area = regions.region
    inner join {{ ref('int_pooled_years') }} as pooled
        on
            counts.component = pooled.component
            and counts.area = pooled.region
            and counts.year = pooled.year
    where counts.component in ('internal_in', 'internal_out') and counts.value > 0
),

flows as (
    select
        regions.country,
        'pairs' as component,
        flows.*
    from {{ ref('stg_flows') }} as flows
    inner join regions on flows.origin = regions.region
    where flows.level = 'internal' and flows.value > 0
),

detail as (
    select
        country,
        component,
        count(sex) > 0 as by_sex,
        bool_or(age_until - age_from < {{ no_limit() }}) as by_age,
        list_sort(list(distinct year)) as years
    from (
        select * from counts
        union all by name
        select * from flows
    ) as together
    group by country, component
)

select
    rated.country,
    pairs.country is not null as has_pairs,
    rated.is_given or coalesce(departures.by_sex, true) as out_by_sex,
    rated.is_given or coalesce(departures.by_age, true) as out_by_age,
    coalesce(arrivals.by_sex, false) as in_by_sex,
    coalesce(arrivals.by_age, false) as in_by_age,
    coalesce(
        not rated.is_given
        and arrivals.years = departures.years
        and list_has_all(pairs.years, arrivals.years),
        false
    ) as same_years,
    -- Arrivals add to the flows if they are finer, or of years that the flows lack.
    coalesce(
        arrivals.by_age > pairs.by_age
        or arrivals.by_sex > pairs.by_sex
        or (arrivals.years = departures.years and not list_has_any(pairs.years, arrivals.years)),
        false
    ) as in_adds
from rated
left join detail as pairs on rated.country = pairs.country and pairs.component = 'pairs'
left join detail as arrivals
    on rated.country = arrivals.country and arrivals.component = 'internal_in'
left join detail as departures
    on rated.country = departures.country and departures.component = 'internal_out'
