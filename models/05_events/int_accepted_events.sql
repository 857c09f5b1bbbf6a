{{ config(materialized='plain_view') }}

select events.*
from {{ ref('harmonised_events') }} as events
anti join {{ ref('int_excluded_years') }} as excluded
    on
        events.region = excluded.region
        and events.year = excluded.year
        and excluded.input_table = case
            when events.component like 'internal%' or events.component like '%rest_of_country'
                then 'internal_migration'
            when events.component like 'group_transitions%' then 'group_transitions'
            else replace(events.component, 'world_', '')
        end
