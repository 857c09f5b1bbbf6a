{{ config(materialized='plain_view') }}

select
    replace(input_table, '_migration', '') as level,
    origin,
    destination,
    sex,
    age_from,
    age_until,
    year,
    value,
    lower_value,
    prorated
from {{ ref('stg_cells') }}
where
    origin is not null and destination is not null and role = 'part' and value is not null
    and (
        'rest_of_country' not in (origin, destination)
        or 'rest_of_country' in (
            select regions.region from {{ ref('harmonised_regions') }} as regions
        )
    )
