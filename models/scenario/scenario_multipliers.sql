with points as (
    select
        scenario,
        rule,
        component,
        unnest(years) as year,
        unnest(multipliers) as multiplier
    from {{ ref('raw_rules') }}
),

bounded as (
    select
        *,
        lag(year) over path as rises_from,
        lead(year) over path as falls_to
    from points
    window path as (partition by scenario, rule order by year)
),

by_year as (
    select
        bounded.scenario,
        bounded.rule,
        years.year,
        sum(bounded.multiplier * {{ period_weight(
            'within_step.year', 'bounded.rises_from', 'bounded.year', 'bounded.year',
            'bounded.falls_to'
        ) }}) as multiplier
    from bounded
    cross join {{ ref('scenario_years') }} as years
    cross join unnest(range(years.year, years.year + years.step)) as within_step (year)
    -- Activity is read at the stock's date; all else is the mean over the step.
    where
        case
            when bounded.component = 'activity' then within_step.year = years.year
            else years.starts_step
        end
    group by bounded.scenario, bounded.rule, years.year, within_step.year
)

select
    scenario,
    rule,
    year,
    avg(multiplier) as multiplier
from by_year
group by scenario, rule, year
