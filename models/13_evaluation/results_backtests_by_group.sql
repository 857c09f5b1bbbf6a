{{ config(materialized='plain_view') }}

select
    projections.base_year,
    projections.year,
    projections.model,
    projections.region,
    projections.population_group,
    projections.sex,
    projections.age,
    projections.projected,
    stocks.population as observed
from {{ ref('int_backtest_projections') }} as projections
inner join {{ ref('harmonised_stocks_by_group') }} as stocks
    using (year, region, population_group, sex, age)
where stocks.method != 'interpolated'
