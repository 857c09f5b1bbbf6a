{{ config(materialized='plain_view') }}

-- Given rows may cover different years, and int_chosen_periods interpolates between them. Rates are
-- interpolated for each destination on its own, which `pair` marks. An origin's shares are
-- interpolated all together, so that they still sum to 1.
select
    * exclude (region),
    region as area,
    destination as pair
from {{ all_groups('harmonised_rates') }}
union all by name
select * from {{ all_groups('harmonised_shares') }}
