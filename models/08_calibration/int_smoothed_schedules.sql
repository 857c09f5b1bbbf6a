{{ config(materialized='plain_view') }}

with smoothed as (
    {{ with_estimates(ref('int_estimated_schedules'), ref('int_smoothed_rates')) }}
)

-- Where all moves are with the rest of the country, out-migration rates are those of going there.
select
    smoothed.* replace (
        case
            when
                parts.all_outside and smoothed.component = 'internal_migration'
                and smoothed.destination is null
                then 'to_rest_of_country'
            else smoothed.component
        end as component
    )
from smoothed
left join {{ ref('int_parts_of_countries') }} as parts on smoothed.country = parts.country
where parts.all_outside is not true or smoothed.component != 'internal_destinations'
