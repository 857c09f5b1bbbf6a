{{ config(materialized='plain_view') }}

select
    regions.country,
    stocks.region,
    stocks.sex,
    stocks.age,
    stocks.population
from {{ ref('harmonised_stocks') }} as stocks
inner join {{ ref('harmonised_regions') }} as regions on stocks.region = regions.region
where stocks.year = {{ setting('base_year') }}
