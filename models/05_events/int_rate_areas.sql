-- A region's rates come from the smallest area that has some. If births or deaths are counted
-- for a smaller area still, they set the level, and those rates only lend ages and a trend.
with offered as (
    select distinct
        component,
        scenario,
        area,
        sex,
        published
    from {{ ref('int_given_rates') }}
),

nearest as (
    select
        offered.*,
        lineage.region,
        lineage.depth
    from offered
    inner join {{ ref('raw_lineage') }} as lineage on offered.area = lineage.area
    qualify row_number() over (
        partition by offered.component, offered.scenario, lineage.region, offered.sex
        order by offered.published asc, lineage.depth desc
    ) = 1
),

counted as (
    select
        {{ rate_of('counts.component') }} as component,
        lineage.region,
        max(lineage.depth) as depth
    from (
        select distinct
            component,
            area
        from {{ ref('int_counts') }}
        where component in ('births', 'deaths') and value is not null
    ) as counts
    inner join {{ ref('raw_lineage') }} as lineage on counts.area = lineage.area
    group by all
)

select
    nearest.* exclude (depth),
    coalesce(counted.depth > nearest.depth or (nearest.published and counted.depth >= 0), false)
        as lends
from nearest
left join counted on nearest.component = counted.component and nearest.region = counted.region
