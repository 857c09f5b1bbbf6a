{{ config(materialized='by_scenario', meta={
    'observed_from': ['int_birthplace_stocks', 'int_derived_totals']
}) }}
-- depends_on: {{ ref('int_derived_totals') }}
-- depends_on: {{ ref('int_birthplace_stocks') }}
-- depends_on: {{ ref('scenario_scenarios') }}

with indicators as (
    select * from {{ ref('int_stock_indicators') }}
    union all by name
    select * from {{ ref('int_birthplace_indicators') }}
    union all by name
    select * from {{ ref('int_step_indicators') }}
    union all by name
    select * from {{ ref('int_crude_rates') }}
    union all by name
    select * from {{ ref('int_derived_indicators') }}
    union all by name
    select
        scenario,
        year,
        area_id,
        indicator,
        value
    from {{ ref('int_national_projection') }}
    where area_id is not null
)

select
    indicators.scenario,
    indicators.year,
    areas.level,
    areas.typology,
    areas.area,
    indicators.indicator,
    indicators.value
from indicators
inner join {{ ref('int_areas') }} as areas on indicators.area_id = areas.area_id
where indicators.population_group is null
order by
    indicators.scenario, areas.level, areas.typology, indicators.indicator, areas.area,
    indicators.year
