"""Each area's observed fertility, life expectancy and net migration, to show beside the assumed."""

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from regiopop_engine.core.grid import GROUP, SEXES
from regiopop_engine.demography.life_table import (
    cohort_death_rates,
    cohort_life_expectancy,
    survivorship,
)

# An area has a year only if all of its regions do. Rates that were supplied for past years stand in
# for events, with the jump-off population as their weights.
_RATES = """
with counted as (
    select component, region, year, sex, age, events, exposure
    from harmonised.events inner join harmonised.exposures using (region, year, sex, age)
    where component in ('births', 'deaths')
), given as (
    select if(component = 'fertility', 'births', 'deaths') as component, region,
        (year_from + year_to) // 2 as year, sex, age,
        value * (population + 1e-9) as events, population + 1e-9 as exposure
    from harmonised.rates inner join scenario.base_population using (region, sex, age)
    where component in ('fertility', 'mortality') and scenario is null and {whole}
        and method not like 'cohort%' and year_from < (select min(year) from scenario.years)
), regions as (
    from counted union all
    (from given anti join counted using (component, region))
)
select component, place, year, sex, age, sum(events) / nullif(sum(exposure), 0) as rate
from regions inner join members using (region)
group by component, place, year, sex, age, regions having count(*) = regions
"""
# This is the growth between two stocks that births and deaths leave unexplained, at its middle year.
_NET_MIGRATION = """
with totals as (
    select region, year, sum(population) as people from harmonised.stocks
    where method != 'interpolated' group by all
), spans as (
    select region, year as first, lead(year) over years as last, lead(people) over years - people as growth
    from totals window years as (partition by region order by year)
), natural_change as (
    select region, year, sum(if(component = 'births', events, -events)) as increase
    from harmonised.events where component in ('births', 'deaths')
    group by all having count(distinct component) = 2
), regions as (
    select spans.region, (first + last - 1) // 2 as year, last - first as years,
        (growth - sum(increase)) / (last - first) as value
    from spans inner join natural_change as vital
        on spans.region = vital.region and vital.year >= first and vital.year < last
    group by spans.region, first, last, growth having count(*) = last - first
)
select place, year, 'net_migration' as indicator, sum(value) as value
from regions inner join members using (region)
group by place, year, years, regions having count(*) = regions
"""


def _life_expectancies(deaths: pl.DataFrame, step: int, ages: int) -> pl.DataFrame:
    tables = deaths.sort("age").group_by("place", "year", "sex").agg("rate")
    tables = tables.filter(pl.col("rate").list.drop_nulls().list.len() == ages)
    rates = tables["rate"].list.to_array(ages).to_numpy().reshape(-1, ages)
    cohorts = cohort_death_rates(survivorship(rates, step))
    with np.errstate(invalid="ignore"):
        years = cohort_life_expectancy(cohorts[:, :-2], cohorts[:, -1], step)
    return tables.select("place", "year", indicator="life_expectancy_" + pl.col("sex"), value=years)


def observed_indicators(warehouse: DuckDBPyConnection, step: int, open_age: int) -> pl.DataFrame:
    """Rows of place, year, indicator and value. It needs the temporary table `members`."""
    # A warehouse of format 1 may be older than population groups.
    has_groups = GROUP in warehouse.table("harmonised.rates").columns
    whole = f"{GROUP} is null" if has_groups else "true"
    rates = pl.DataFrame(warehouse.sql(_RATES.format(whole=whole)))
    tfr = rates.filter(component="births", sex=SEXES[0]).group_by("place", "year")
    parts = (
        tfr.agg(indicator=pl.lit("tfr"), value=step * pl.sum("rate")),
        _life_expectancies(rates.filter(component="deaths"), step, open_age // step + 1),
        pl.DataFrame(warehouse.sql(_NET_MIGRATION)),
    )
    return pl.concat(parts, how="vertical_relaxed")
