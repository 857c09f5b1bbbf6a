"""From the counts by birthplace and citizenship to the rows of `stocks_by_birthplace`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Grid, rows
from regiopop_engine.estimation.birthplace.census_dates import Estimate
from regiopop_engine.estimation.birthplace.components import Changes
from regiopop_engine.estimation.birthplace.estimation import Estimator, Year
from regiopop_engine.estimation.birthplace.setting import NONE, Choices, Method, Setting
from regiopop_engine.estimation.birthplace.shares import shares_of

PARTS = ["national", "foreign"]
_NAMES = pl.Series([method.name.lower() for method in Method])
SCHEMA = pl.Schema(
    {
        "region": pl.String(),
        "birthplace": pl.String(),
        "sex": pl.String(),
        "age": pl.Int32(),
        "year": pl.Int32(),
        "population": pl.Float64(),
        "method": pl.String(),
        "fitted": pl.Boolean(),
        # These two describe a region and year as a whole, and are filled in only in its first row.
        "gap": pl.Float64(),
        "wanted": pl.String(),
    }
)


def _shares(years: Iterator[Year]) -> dict[int, Estimate]:
    return {e.year: Estimate(shares_of(e.people.value), e.people.method) for e in years}


def _apart(setting: Setting, counts: pl.DataFrame, sizes: pl.DataFrame) -> dict[int, Estimate]:
    """Estimate the groups among nationals and among foreigners separately, and add the two."""
    if counts.is_empty():
        return {}
    choices = replace(setting.choices, groups=PARTS, main=PARTS[0], members={})
    parts = list(Estimator(replace(setting, choices=choices), sizes).years(borrowing=False))
    added = {each.year: Estimate(np.zeros(setting.shape), each.people.method[:1]) for each in parts}
    for index, name in enumerate(PARTS):
        stocks = {
            each.year: np.where(setting.has_stock(each.year), each.people.value[index], np.nan)
            for each in parts
        }
        estimator = Estimator(replace(setting, stocks=stocks), counts.filter(citizenship=name))
        for each in estimator.years(borrowing=False):
            total = added[each.year]
            total.value += each.people.value
            total.method = np.minimum(total.method, each.people.method)
    return {year: Estimate(shares_of(each.value), each.method) for year, each in added.items()}


def _rows(setting: Setting, found: Year) -> Iterator[pl.DataFrame]:
    grid = setting.grid
    people = np.add.reduceat(found.people.value, grid.ages, axis=2)
    methods = np.maximum.reduceat(found.people.method, grid.ages, axis=2)
    first = np.zeros(grid.shape)
    first[0, 0] = 1
    wanted = setting.choices.wanted(grid, found.year)
    for index, group in enumerate(setting.choices.groups):
        columns = {
            "population": people[index],
            "method": methods[index],
            "fitted": np.broadcast_to(found.fitted, grid.shape),
            "gap": first * found.gap * (index == 0),
            "wanted": np.where(first * (index == 0), wanted, NONE),
            "kept": np.broadcast_to(setting.has_stock(found.year) & found.people.known, grid.shape),
        }
        yield (
            grid.keys()
            .with_columns(rows(columns))
            .filter("kept")
            .with_columns(
                birthplace=pl.lit(group),
                year=pl.lit(found.year, pl.Int32),
                method=pl.lit(_NAMES).gather("method"),
                wanted=pl.lit(_NAMES).gather(pl.col("wanted").replace(NONE, None)),
            )
            .select(SCHEMA.names())
        )


def stocks_by_birthplace(
    grid: Grid,
    area_hierarchy: pl.DataFrame,
    stocks: pl.DataFrame,
    counts: pl.DataFrame,
    models: pl.DataFrame,
    choices: Choices,
) -> pl.DataFrame:
    """Divide `stocks`, which are by single age, among the birthplace groups.

    `counts` is as in `Changes`, with `date`, `citizenship` and `kind`. The kind is `birthplace`,
    `citizenship`, `change`, or `part` for the numbers of nationals and foreigners.
    """
    by_year = {
        int(year): grid.by_single_age.array(part, "population", np.nan)
        for (year,), part in stocks.partition_by("year", as_dict=True).items()
    }
    setting = Setting(grid, area_hierarchy, by_year, choices)
    born, citizens = counts.filter(kind="birthplace"), counts.filter(kind="citizenship")
    changes, divided = counts.filter(kind="change"), pl.col("citizenship").is_not_null()
    counted = born.filter(divided).select("year", "area").unique().join(area_hierarchy, on="area")
    estimator = Estimator(
        setting,
        born.filter(~divided),
        Changes(setting, changes, models) if len(changes) else None,
        _apart(setting, born.filter(divided), counts.filter(kind="part")),
        _shares(Estimator(setting, citizens).years(borrowing=False)) if len(citizens) else {},
        {
            year: np.isin(grid.regions, regions)
            for year, regions in counted.group_by("year").agg("region").rows()
        },
    )
    frames = [frame for year in estimator.years() for frame in _rows(setting, year)]
    return pl.concat([SCHEMA.to_frame(), *frames])
