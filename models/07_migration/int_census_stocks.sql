{{ config(materialized='plain_view') }}

with censuses as (
    select distinct
        country,
        census_year
    from {{ ref('int_chosen_transitions') }}
)

select stocks.*
from {{ ref('int_single_age_stocks') }} as stocks
inner join {{ ref('harmonised_regions') }} as regions on stocks.region = regions.region
inner join censuses on regions.country = censuses.country
qualify rank() over (
    partition by stocks.region order by abs(stocks.year - censuses.census_year), stocks.year
) = 1
