{{ config(materialized='by_scenario', meta={'observed_from': ['int_derived_totals']}) }}
-- depends_on: {{ ref('int_derived_totals') }}
-- depends_on: {{ ref('scenario_scenarios') }}

with indicators as (
    select * from {{ ref('int_stock_indicators') }}
    where population_group is not null
    union all by name
    select * from {{ ref('int_crude_rates') }}
    where population_group is not null
    union all by name
    select * from {{ ref('int_step_indicators') }}
    where population_group is not null
    union all by name
    select * from {{ ref('int_derived_indicators') }}
    where population_group is not null
),

with_shares as (
    select * from indicators
    union all
    select
        * replace (
            'population_share' as indicator,
            value / sum(value) over (partition by scenario, year, area_id) as value
        )
    from indicators
    where indicator = 'population'
    qualify sum(indicators.value) over (partition by scenario, year, area_id) > 0
)

select
    indicators.scenario,
    indicators.year,
    areas.level,
    areas.typology,
    areas.area,
    indicators.population_group,
    indicators.indicator,
    indicators.value
from with_shares as indicators
inner join {{ ref('int_areas') }} as areas on indicators.area_id = areas.area_id
order by
    indicators.scenario, areas.level, areas.typology, indicators.indicator, areas.area,
    indicators.population_group, indicators.year
