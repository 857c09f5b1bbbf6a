-- A region's rates come from the smallest area that has some. If births or deaths are counted
-- for a smaller area still, the counts set the level, and the rates are only a standard, from
-- which the region borrows an age distribution and a trend.
with offered as (
    select distinct
        component,
        scenario,
        area,
        sex,
        published,
        -- Each derived measure has areas of its own.
        if(component = 'prevalence', destination, null) as measure
    from {{ ref('int_given_rates') }}
),

nearest as (
    select
        offered.*,
        hierarchy.region,
        hierarchy.depth
    from offered
    inner join {{ ref('raw_area_hierarchy') }} as hierarchy on offered.area = hierarchy.area
    qualify row_number() over (
        partition by
            offered.component, offered.measure, offered.scenario, hierarchy.region, offered.sex
        order by offered.published asc, hierarchy.depth desc
    ) = 1
),

counted as (
    select
        {{ rate_of('counts.component') }} as component,
        hierarchy.region,
        max(hierarchy.depth) as depth
    from (
        select distinct
            component,
            area
        from {{ ref('int_counts') }}
        where component in ('births', 'deaths') and value is not null
    ) as counts
    inner join {{ ref('raw_area_hierarchy') }} as hierarchy on counts.area = hierarchy.area
    group by all
)

select
    nearest.* exclude (depth),
    coalesce(counted.depth > nearest.depth or (nearest.published and counted.depth >= 0), false)
        as is_standard
from nearest
left join counted on nearest.component = counted.component and nearest.region = counted.region
