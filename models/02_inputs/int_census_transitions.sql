{{ config(materialized='plain_view') }}

select
    origin,
    destination,
    sex,
    age_from,
    age_until,
    year,
    interval,
    value,
    prorated,
    'census' as method
from {{ ref('raw_observations') }}
where interval is not null and role = 'part' and value is not null
union all by name
select
    * exclude (regressed),
    false as prorated,
    'last_residence' as method
from {{ ref('int_last_residence_migrants') }}
