-- The engine chooses from these flags how to fill in each country's origin-destination matrix. A
-- country whose rates are given by destination needs none, and has no row.
with regions as (
    select * from {{ ref('harmonised_regions') }}
),

rated as (
    select
        country,
        bool_or(year_from is not null) as is_given
    from {{ ref('int_pooled_schedules') }}
    where
        component = 'internal_migration' and scenario is null and country not in (
            select parts.country from {{ ref('int_parts_of_countries') }} as parts
            where parts.all_outside
        )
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
    rated.is_given or coalesce(out_migrants.by_sex, true) as out_by_sex,
    rated.is_given or coalesce(out_migrants.by_age, true) as out_by_age,
    coalesce(in_migrants.by_sex, false) as in_by_sex,
    coalesce(in_migrants.by_age, false) as in_by_age,
    coalesce(
        not rated.is_given
        and in_migrants.years = out_migrants.years
        and list_has_all(pairs.years, in_migrants.years),
        false
    ) as same_years,
    -- Counts of in-migrants add to what the flows say if they are finer, or of other years.
    coalesce(
        in_migrants.by_age > pairs.by_age
        or in_migrants.by_sex > pairs.by_sex
        or (
            in_migrants.years = out_migrants.years
            and not list_has_any(pairs.years, in_migrants.years)
        ),
        false
    ) as in_adds
from rated
left join detail as pairs on rated.country = pairs.country and pairs.component = 'pairs'
left join detail as in_migrants
    on rated.country = in_migrants.country and in_migrants.component = 'internal_in'
left join detail as out_migrants
    on rated.country = out_migrants.country and out_migrants.component = 'internal_out'
