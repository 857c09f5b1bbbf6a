{{ config(materialized='plain_view') }}

-- What was reached is measured anew from the results. A parent area has no indicators of its own,
-- so the regions' are added up.
with controls as (
    select
        * exclude (indicator),
        indicator as measure,
        replace(indicator, 'dwellings', 'dwellings_needed') as indicator
    from {{ ref('int_resolved_rules') }}
    where kind = 'controls'
),

members as (
    select
        level,
        typology,
        area,
        region
    from {{ ref('int_memberships') }}
    union all by name
    select
        'parent' as level,
        area,
        region
    from {{ ref('raw_area_hierarchy') }}
)

select
    controls.scenario,
    controls.year,
    controls.level,
    controls.typology,
    controls.area,
    controls.measure,
    controls.target,
    sum(indicators.value) as reached,
    controls.migrants
from controls
inner join members
    on
        controls.level = members.level and controls.area = members.area
        and controls.typology is not distinct from members.typology
left join {{ ref('results_indicators') }} as indicators
    on
        indicators.level = 'region' and members.region = indicators.area
        and controls.scenario = indicators.scenario and controls.year = indicators.year
        and controls.indicator = indicators.indicator
group by all
