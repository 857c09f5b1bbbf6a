with event_years as (
    select
        component,
        region,
        year,
        min(case method when 'modelled' then 3 when 'borrowed' then 2 else 1 end) as estimation
    from {{ ref('harmonised_events') }}
    group by component, region, year
),

exposure_years as (
    select distinct
        region,
        year,
        method
    from {{ ref('harmonised_exposures') }}
),

timed as (
    select
        event_years.*,
        case
            when event_years.year > {{ setting('last_reference_year') }} then 4
            when event_years.year < {{ setting('first_reference_year') }} then 3
            when exposure_years.method = 'observed' then 1
            when exposure_years.method = 'nearest' then 3
            else 2
        end as timing
    from event_years
    inner join exposure_years
        on event_years.region = exposure_years.region and event_years.year = exposure_years.year
)

select
    component,
    region,
    year,
    ['reference', 'partial_stocks', 'earlier', 'later'][timing] as basis
from timed
qualify rank() over (
    partition by component, region
    order by timing, case timing when 3 then -year when 4 then year else estimation end
) = 1
