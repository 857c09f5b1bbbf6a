with offered as (
    select distinct
        population_group,
        component,
        area,
        pair,
        sex,
        scenario as given_for,
        year_from,
        year_to,
        base_rates
    from {{ ref('int_offered_schedules') }}
),

-- A scenario prefers its own rows, then those it inherits, those for all, and last the base rates.
ranked as (
    select
        scenarios.scenario,
        offered.*,
        {{ setting('base_year') }} - 1 as year_before,
        case
            when offered.year_from is null then len(scenarios.ancestors) + 2
            when offered.given_for is null then len(scenarios.ancestors) + 1
            else list_position(scenarios.ancestors, offered.given_for)
        end as distance
    from {{ ref('raw_scenarios') }} as scenarios
    inner join offered
        on offered.given_for is null or list_contains(scenarios.ancestors, offered.given_for)
    where coalesce(offered.base_rates = scenarios.base_rates, true)
),

-- An origin's rates to each destination replace its total out-migration rate. Where only scenarios
-- give them, and for later years, the total gives way to them. A row without rates marks its end.
with_ends as (
    select
        *,
        false as is_end
    from ranked
    window origins as (partition by scenario, population_group, component, area, sex)
    qualify
        pair is not null
        or count(pair) over origins = 0
        or bool_and(pair is null or (given_for is not null and year_from > year_before + 1))
            over origins
    union all by name
    select
        scenario,
        population_group,
        component,
        area,
        sex,
        year_before,
        scenario as given_for,
        min(year_from) filter (where pair is not null) as year_from,
        0 as distance,
        true as is_end
    from ranked
    group by scenario, population_group, component, area, sex, year_before
    having
        count(pair) between 1 and count(*) - 1
        and bool_and(pair is null or (given_for is not null and year_from > year_before + 1))
),

-- A scenario's rows for later years start from the rates that would hold without them.
anchored as (
    select
        *,
        min(year_from) filter (where given_for is not null) over series as taken_over,
        given_for is null
        and taken_over > year_before + 1
        and coalesce(year_from, 9999) >= taken_over
        and row_number() over (series order by given_for nulls first, distance, year_from) = 1
            as is_anchor,
        if(is_anchor, year_before, year_from) as starts,
        if(is_anchor, year_before, year_to) as ends
    from with_ends
    window series as (partition by scenario, population_group, component, area, pair, sex)
),

-- A preferred source replaces the other rows from its first year on.
kept as (
    select *
    from anchored
    qualify coalesce(
        coalesce(starts, 9999) < min(starts) over (
            partition by scenario, population_group, component, area, pair, sex
            order by distance range between unbounded preceding and 1 preceding
        ),
        true
    )
),

closed as (
    select
        *,
        lead(starts) over series as falls_to,
        -- The line to a scenario's first rows does not begin in the past.
        least(
            if(lead(distance) over series < distance, greatest(ends, year_before), ends),
            falls_to - 1
        ) as holds_to
    from kept
    window series as (
        partition by scenario, population_group, component, area, pair, sex order by starts, ends
    )
),

sequenced as (
    select
        *,
        lag(holds_to) over (
            partition by scenario, population_group, component, area, pair, sex
            order by starts, ends
        ) as last_held
    from closed
),

bounded as (
    select
        *,
        coalesce(
            last_held,
            case when pair is not null then max(last_held) filter (where is_end) over origins end,
            -- A flow that only a scenario has, beside others that all have, rises from zero.
            case
                when
                    pair is not null and given_for is not null and year_from > year_before + 1
                    and component != 'prevalence'
                    then max(year_before) filter (where given_for is null) over origins
            end
        ) as rises_from
    from sequenced
    window origins as (partition by scenario, population_group, component, area, sex)
)

select
    scenario,
    population_group,
    component,
    area,
    pair,
    sex,
    given_for,
    base_rates,
    year_from,
    year_to,
    falls_to,
    holds_to,
    rises_from,
    cast(dense_rank() over (order by year_from, holds_to, rises_from, falls_to) as integer)
        as period
from bounded
where not is_end
