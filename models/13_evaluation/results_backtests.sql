select
    projections.base_year,
    projections.year,
    projections.model,
    projections.region,
    projections.sex,
    projections.age,
    projections.projected,
    stocks.population as observed
from {{ ref('int_backtest_projections') }} as projections
inner join {{ ref('harmonised_stocks') }} as stocks using (year, region, sex, age)
where stocks.method != 'interpolated' and projections.population_group is null
order by all
