-- Each region pools its best years: reference years with both stocks, else those with one, else the
-- latest earlier year or the first later one. Among those, years with counted ages come first.
with event_years as (
    select
        component,
        region,
        year,
        -- A year without events has no ages to judge. It is pooled with the best of the others.
        min(case method when 'modelled' then 3 when 'borrowed' then 2 else 1 end)
        * nullif(cast(bool_or(events != 0) as integer), 0) as estimation
    from {{ ref('int_accepted_events') }}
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
),

compared as (
    select
        *,
        min(estimation) over (partition by component, region, timing) as best
    from timed
)

select
    component,
    region,
    year,
    ['reference', 'partial_stocks', 'earlier', 'later'][timing] as basis
from compared
qualify rank() over (
    partition by component, region
    order by
        timing,
        case timing when 3 then -year when 4 then year else coalesce(estimation, best) end
) = 1
