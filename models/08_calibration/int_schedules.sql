{{ config(materialized='plain_view') }}

-- Each origin and destination's rates are a series of their own; a set of shares is one series.
select
    * exclude (region),
    region as area,
    destination as pair
from {{ ref('harmonised_rates') }}
union all by name
select * from {{ ref('harmonised_shares') }}
