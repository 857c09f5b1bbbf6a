with offered as (
    select distinct
        component,
        area,
        pair,
        sex,
        scenario as given_for,
        year_from,
        year_to
    from {{ ref('int_schedules') }}
),

-- A scenario prefers its own rows, then those it inherits, those for all, and last the base rates.
ranked as (
    select
        scenarios.scenario,
        offered.*,
        case
            when offered.year_from is null then len(scenarios.ancestors) + 2
            when offered.given_for is null then len(scenarios.ancestors) + 1
            else list_position(scenarios.ancestors, offered.given_for)
        end as distance
    from {{ ref('raw_scenarios') }} as scenarios
    inner join offered
        on offered.given_for is null or list_contains(scenarios.ancestors, offered.given_for)
),

-- A preferred source replaces the other given rows from its first year on, and the pooled base
-- rates in all years.
kept as (
    select *
    from ranked
    qualify
        coalesce(
            coalesce(year_from, 9999) < min(year_from) over (
                partition by scenario, component, area, pair, sex
                order by distance range between unbounded preceding and 1 preceding
            ),
            true
        )
        -- An origin's rates to each destination replace its total out-migration rate.
        and (pair is not null or count(pair) over (partition by scenario, component, area, sex) = 0)
),

closed as (
    select
        * exclude (distance),
        lead(year_from) over series as falls_to,
        least(year_to, falls_to - 1) as holds_to
    from kept
    window series as (partition by scenario, component, area, pair, sex order by year_from, year_to)
),

bounded as (
    select
        *,
        lag(holds_to) over (
            partition by scenario, component, area, pair, sex order by year_from, year_to
        ) as rises_from
    from closed
)

select
    *,
    cast(dense_rank() over (order by year_from, holds_to, rises_from, falls_to) as integer)
        as period
from bounded
