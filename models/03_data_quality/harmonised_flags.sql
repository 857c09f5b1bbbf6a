{{ config(materialized='plain_view') }}

select
    input_table,
    region,
    origin,
    destination,
    birthplace,
    sex,
    age_from,
    age_until,
    year,
    value,
    flag,
    file,
    row,
    population_group
from {{ all_groups('raw_observations') }}
where flag is not null
