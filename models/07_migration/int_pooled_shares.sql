with countries_and_sexes as (
    select distinct
        country as area,
        sex
    from {{ ref('int_base_population') }}
),

counted_flows as (
    select * from {{ ref('int_system_flows') }}
    where not is_given and migrants > 0
),

emigrants as (
    select
        country as area,
        sex,
        age,
        system_out,
        greatest(emigrants + more_emigrants, system_out) as emigrants
    from {{ ref('int_system_balance') }}
    where country in (select counted_flows.origin from counted_flows)
),

emigration_destinations as (
    select
        emigrants.area,
        counted_flows.destination,
        emigrants.sex,
        emigrants.age,
        counted_flows.migrants / emigrants.emigrants as value,
        'observed' as method
    from counted_flows
    inner join emigrants
        on
            counted_flows.origin = emigrants.area
            and counted_flows.sex = emigrants.sex
            and counted_flows.age = emigrants.age
    union all by name
    select
        area,
        'world' as destination,
        sex,
        age,
        1 - coalesce({{ per('system_out', 'emigrants.emigrants') }}, 0) as value,
        'residual' as method
    from emigrants
    union all by name
    select
        *,
        'world' as destination,
        1 as value,
        'assumed' as method
    from countries_and_sexes
    where area not in (select emigrants.area from emigrants)
),

-- Immigrants counted only for a whole country go to its regions in proportion to their population
-- in each step. A share of 0 for all regions tells the engine so.
world_arrivals as (
    select
        *,
        0 as value,
        'population' as method
    from countries_and_sexes
    where area in (
        select hierarchy.country
        from {{ ref('int_counts') }} as counts
        inner join {{ ref('raw_area_hierarchy') }} as hierarchy on counts.area = hierarchy.area
        where counts.component in ('immigration', 'world_immigration')
        group by hierarchy.country
        having max(hierarchy.depth) = 0
    )
),

births_by_sex as (
    select
        hierarchy.country as area,
        {{ per("sum(counts.value) filter (where counts.sex = 'male')", 'sum(counts.value)') }}
            as value
    from {{ ref('int_counts') }} as counts
    inner join (
        select distinct
            hierarchy.area,
            hierarchy.country,
            pooled.year
        from {{ ref('raw_area_hierarchy') }} as hierarchy
        inner join {{ ref('int_pooled_years') }} as pooled on hierarchy.region = pooled.region
        where pooled.component = 'births'
    ) as hierarchy on counts.area = hierarchy.area and counts.year = hierarchy.year
    where counts.component = 'births' and counts.sex is not null and counts.role = 'part'
    group by hierarchy.country
),

male_births as (
    select
        countries_and_sexes.*,
        coalesce(births_by_sex.value, {{ setting('male_birth_share') }}) as value,
        case when births_by_sex.value is null then 'assumed' else 'observed' end as method
    from countries_and_sexes
    left join births_by_sex on countries_and_sexes.area = births_by_sex.area
    where countries_and_sexes.sex = 'male'
),

together as (
    select
        'internal_destinations' as component,
        *
    from {{ ref('int_internal_destinations') }}
    {% for component in ['emigration_destinations', 'world_arrivals', 'male_births'] %}
        union all by name
        select
            '{{ component }}' as component,
            *
        from {{ component }}
    {% endfor %}
    union all by name
    select
        * exclude (total),
        'given' as method
    from {{ ref('int_given_shares') }}
)

select
    component,
    area,
    destination,
    sex,
    age,
    scenario,
    year_from,
    year_to,
    value,
    coalesce(lower_value, value / 2) as lower_value,
    method
from together
