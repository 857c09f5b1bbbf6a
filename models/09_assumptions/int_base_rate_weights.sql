{{ config(materialized='plain_view') }}

select distinct
    period,
    {{ period_weight(
        '(' ~ setting('base_year') ~ ' - 1)', 'rises_from', 'year_from', 'holds_to', 'falls_to'
    ) }} as weight
from {{ ref('int_chosen_periods') }}
