with periods as (
    select distinct
        period,
        rises_from,
        year_from,
        holds_to,
        falls_to
    from {{ ref('int_chosen_periods') }}
),

by_year as (
    select
        periods.period,
        years.year,
        years.starts_step,
        within_step.year as calendar_year,
        {{ period_weight(
            'within_step.year', 'periods.rises_from', 'periods.year_from', 'periods.holds_to',
            'periods.falls_to'
        ) }} as weight
    from periods
    cross join {{ ref('scenario_years') }} as years
    cross join unnest(range(years.year, years.year + years.step)) as within_step (year)
)

select
    period,
    year,
    coalesce(avg(weight) filter (where starts_step), 0) as step_weight,
    max(weight) filter (where calendar_year = year) as date_weight
from by_year
group by period, year
having step_weight > 0 or date_weight > 0
