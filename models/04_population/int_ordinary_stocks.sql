{{ config(materialized='plain_view') }}

select stocks.* replace (stocks.population * (1 - coalesce(special.share, 0)) as population)
from {{ ref('harmonised_stocks') }} as stocks
left join {{ ref('int_special_stocks') }} as special using (region, sex, age, year)
