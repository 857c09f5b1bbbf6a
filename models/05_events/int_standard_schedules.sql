{{ config(materialized='plain_view') }}

with donors as (
    select * from {{ ref('int_rate_source_areas') }}
    where is_standard and scenario is null
),

given as (
    select * from {{ ref('int_given_rates') }}
    where
        scenario is null
        and (component, area) in (select (donors.component, donors.area) from donors)
),

closed as (
    select
        * exclude (year_to),
        lead(year_from) over series as falls_to,
        least(year_to, falls_to - 1) as holds_to
    from (
        select distinct
            component,
            area,
            published,
            sex,
            year_from,
            year_to
        from given
    ) as offered
    window series as (partition by component, area, published, sex order by year_from)
),

periods as (
    select
        *,
        lag(holds_to) over (partition by component, area, published, sex order by year_from)
            as rises_from
    from closed
),

years as (
    select distinct
        component as counted,
        {{ rate_of('counted') }} as rated,
        year
    from {{ ref('int_counts') }}
    where component in ('births', 'deaths')
),

weights as (
    select
        periods.*,
        years.counted,
        years.year,
        {{ period_weight(
            'years.year', 'periods.rises_from', 'periods.year_from', 'periods.holds_to',
            'periods.falls_to'
        ) }} as weight
    from periods
    inner join years on periods.component = years.rated
),

by_area as (
    select
        weights.counted,
        given.component,
        given.area,
        given.published,
        given.sex,
        given.age,
        weights.year,
        sum(given.value * weights.weight) as value
    from given
    inner join weights using (component, area, published, sex, year_from)
    where weights.weight > 0
    group by all
)

select
    by_area.counted as component,
    donors.region,
    by_area.sex,
    by_area.age,
    by_area.year,
    by_area.value
from by_area
inner join donors using (component, area, published, sex)
