select
    regions.country,
    stocks.region,
    stocks.sex,
    stocks.age,
    stocks.population
from {{ ref('int_ordinary_stocks') }} as stocks
inner join {{ ref('harmonised_regions') }} as regions on stocks.region = regions.region
where stocks.year = {{ setting('base_year') }}
