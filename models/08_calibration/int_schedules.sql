{{ config(materialized='plain_view') }}

-- A scenario chooses its periods for each series. Rates to each destination (`pair`) are a series of
-- their own, while an origin's shares are chosen together, so that they still sum to 1.
select
    * exclude (region),
    region as area,
    destination as pair
from {{ ref('harmonised_rates') }}
union all by name
select * from {{ ref('harmonised_shares') }}
