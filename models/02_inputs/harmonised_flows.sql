{{ config(materialized='plain_view') }}

select
    replace(input_table, '_migration', '') as level,
    origin,
    destination,
    sex,
    age_from,
    age_until,
    year,
    cast(null as integer) as interval,
    value as migrants,
    case when prorated then 'prorated' else 'observed' end as method
from {{ ref('stg_cells') }}
where origin is not null and destination is not null and role = 'part' and value is not null
union all by name
select
    'internal' as level,
    * exclude (value, prorated, method),
    value as migrants,
    case
        when method = 'last_residence' then method
        when prorated then 'prorated'
        else 'observed'
    end as method
from {{ ref('int_census_transitions') }}
where origin is not null and destination is not null
