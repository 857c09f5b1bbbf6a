{{ config(materialized='plain_view') }}

select
    component,
    region,
    population_group,
    sex,
    age,
    year,
    events,
    lower_events,
    method
from {{ all_groups('int_events') }}
where population_group is not null
