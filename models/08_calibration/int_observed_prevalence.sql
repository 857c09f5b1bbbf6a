{{ config(materialized='plain_view') }}

-- Rates for all scenarios hold in their own years and change linearly between them, as they do in a
-- projection.
with rates as (
    select
        *,
        dense_rank() over (order by population_group, component, region, destination, sex) as series
    from {{ all_groups('harmonised_rates') }}
    where component in ('headship', 'prevalence') and scenario is null
),

offered as (
    select distinct
        series,
        year_from,
        year_to
    from rates
),

years as (
    select distinct year from {{ ref('harmonised_stocks') }}
),

closed as (
    select
        *,
        lead(year_from) over (partition by series order by year_from) as falls_to,
        least(year_to, falls_to - 1) as holds_to
    from offered
),

periods as (
    select
        *,
        lag(holds_to) over (partition by series order by year_from) as rises_from
    from closed
),

weights as (
    select
        periods.series,
        periods.year_from,
        years.year,
        {{ period_weight(
            'years.year', 'periods.rises_from', 'periods.year_from', 'periods.holds_to',
            'periods.falls_to'
        ) }} as weight
    from periods
    cross join years
    where weight > 0
)

select
    rates.component,
    rates.destination,
    stocks.* exclude (method),
    sum(rates.value * weights.weight) as value
from rates
inner join weights using (series, year_from)
inner join {{ all_groups('int_stocks') }} as stocks
    on
        rates.region = stocks.region and rates.sex = stocks.sex and rates.age = stocks.age
        and weights.year = stocks.year and {{ same_group('rates', 'stocks') }}
group by all
