{{ config(materialized='plain_view') }}

-- Where both countries report a year's flow, one report is taken whole.
with reports as (
    select
        *,
        sum(value) filter (where role = 'part')
            over (partition by origin, destination, year, reporter) as reported
    from {{ ref('raw_observations') }}
    where input_table = 'international_migration' and role != 'total'
)

select * exclude (reported)
from reports
qualify rank() over (
    partition by origin, destination, year
    order by
        reported is null asc,
        reporter is not distinct from {{ setting('reporter') }} desc,
        reported desc,
        reporter asc
) = 1
