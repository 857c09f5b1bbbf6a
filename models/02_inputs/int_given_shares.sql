with given as (
    select
        * exclude (year, year_to),
        coalesce(year, {{ setting('base_year') }}) as year_from,
        coalesce(year_to, {{ setting('base_year') }}) as year_to
    from {{ ref('raw_observations') }}
    where
        input_table in ('destination_shares', 'arrival_shares', 'male_birth_shares', 'birth_groups')
        and role != 'total'
),

sexes as (
    select distinct sex from {{ ref('int_single_ages') }}
),

destinations as (
    select
        *,
        bool_or(age_until - age_from < {{ no_limit() }}) over () as has_ages
    from given
    where input_table = 'destination_shares'
),

by_single_age as (
    select
        destinations.origin as area,
        destinations.destination,
        destinations.scenario,
        destinations.year_from,
        destinations.year_to,
        ages.sex,
        case when destinations.has_ages then ages.age end as age,
        case when destinations.has_ages then ages.share else 1 end as share,
        destinations.value
    from destinations
    inner join {{ ref('int_single_ages') }} as ages
        on
            destinations.age_from <= ages.single_age
            and destinations.age_until > ages.single_age
            and coalesce(destinations.sex, ages.sex) = ages.sex
    where destinations.has_ages or ages.single_age = 0
    qualify row_number() over (
        partition by
            destinations.origin, destinations.destination, destinations.scenario,
            destinations.year_from, destinations.year_to, ages.sex, ages.single_age
        order by destinations.sex is null, destinations.age_until - destinations.age_from
    ) = 1
),

by_age as (
    select
        * exclude (share, value),
        sum(share * value) as value
    from by_single_age
    group by all
),

age_groups as (
    select distinct age from {{ ref('int_single_ages') }}
),

series as (
    select distinct
        * exclude (destination, age, value),
        age is not null as has_ages
    from by_age
),

-- Emigrants whom the shares do not place go to the rest of the world. At an age that has no
-- shares, that is all of them.
left_over as (
    select
        series.* exclude (has_ages),
        'world' as destination,
        age_groups.age,
        case
            when coalesce(sum(by_age.value), 0) = 0 then 1
            when bool_or(by_age.destination = 'world') then 0
            else greatest(1 - sum(by_age.value), 0)
        end as value
    from series
    left join age_groups on series.has_ages
    left join by_age
        on
            series.area = by_age.area
            and series.scenario is not distinct from by_age.scenario
            and series.year_from = by_age.year_from
            and series.sex = by_age.sex
            and age_groups.age is not distinct from by_age.age
    group by all
),

arrivals as (
    select
        origins.origin || '_arrivals' as component,
        regions.country as area,
        given.region as destination,
        given.scenario,
        given.year_from,
        given.year_to,
        sexes.sex,
        given.value
    from given
    inner join {{ ref('harmonised_regions') }} as regions on given.region = regions.region
    inner join sexes on coalesce(given.sex, sexes.sex) = sexes.sex
    inner join (values ('system'), ('world')) as origins (origin)
        on coalesce(given.origin, origins.origin) = origins.origin
    where given.input_table = 'arrival_shares'
    qualify rank() over (
        partition by origins.origin, regions.country, given.scenario, given.year_from, sexes.sex
        order by given.origin is null, given.sex is null
    ) = 1
),

-- Each region takes the shares of the smallest area that has some, or else those without an area.
children as (
    select
        hierarchy.region as area,
        given.destination_group as destination,
        given.scenario,
        given.year_from,
        given.year_to,
        given.value
    from given
    inner join {{ ref('raw_area_hierarchy') }} as hierarchy
        on coalesce(given.region, hierarchy.country) = hierarchy.area
    where given.input_table = 'birth_groups'
    qualify rank() over (
        partition by hierarchy.region, given.scenario
        order by given.region is null, hierarchy.depth desc
    ) = 1
),

-- Children whom the shares do not place take their mother's group.
with_mothers as (
    select * from children
    union all by name
    select
        * exclude (destination, value),
        cast({{ this_group() }} as varchar) as destination,
        1 - sum(value) as value
    from children
    group by area, scenario, year_from, year_to
    having sum(value) < 1 and not bool_or(children.destination = {{ this_group() }})
),

weights as (
    select
        'emigration_destinations' as component,
        * exclude (value),
        sum(value) as value
    from (
        select * from by_age
        union all by name
        select * from left_over
    ) as together
    group by all
    union all by name
    select * from arrivals
    union all by name
    select
        *,
        'birth_groups' as component,
        'female' as sex
    from with_mothers
)

select
    * exclude (value),
    sum(value) over (partition by component, area, scenario, year_from, sex, age) as total,
    coalesce({{ per('value', 'total') }}, 0) as value
from weights
union all by name
select
    'male_births' as component,
    region as area,
    scenario,
    year_from,
    year_to,
    'male' as sex,
    value,
    1 as total
from given
where input_table = 'male_birth_shares'
