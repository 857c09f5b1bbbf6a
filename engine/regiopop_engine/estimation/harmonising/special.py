"""Special populations, such as students and soldiers, in past years and in each scenario."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Floats, Ints, ratio
from regiopop_engine.core.runs import year_weights
from regiopop_engine.estimation.harmonising.subpopulations import Among

_CELL = {"region": pl.String(), "sex": pl.String(), "age": pl.Int32(), "year": pl.Int32()}
SPECIAL_STOCKS = pl.Schema(_CELL | dict.fromkeys(("people", "share"), pl.Float64()))
SPECIAL_PATHS = pl.Schema({"scenario": pl.String(), **_CELL, "people": pl.Float64()})


def _by_year(among: Among, counts: dict[int, pl.DataFrame]) -> dict[int, Floats]:
    return {
        year: among.grouped(among.fitted(own, among.singles(year))) for year, own in counts.items()
    }


def _between(points: dict[int, Floats], years: Ints) -> Floats:
    """The people [year, sex, age, region] on straight lines between each region's points, and level
    before and after them."""
    given, values = np.array(sorted(points)), np.array([points[year] for year in sorted(points)])
    covered = ~np.isnan(values[:, 0, 0])
    weights = year_weights(given, covered * 1.0, years)
    first = covered & (covered.cumsum(axis=0) == 1)
    weights = np.where(weights.any(axis=1, keepdims=True), weights, first)
    return np.asarray(np.einsum("tyr,ysar->tsar", weights, np.nan_to_num(values)))


def _observed(among: Among, counts: pl.DataFrame, years: Sequence[int]) -> dict[str | None, Floats]:
    """Each special population's people [year, sex, age, region], by its name."""
    parts = counts.filter(pl.col("scenario").is_null()).partition_by("category", as_dict=True)
    return {
        name: _between(_by_year(among, among.usable(own)), np.array(years))
        for (name,), own in parts.items()
    }


def special_stocks(among: Among, counts: pl.DataFrame) -> pl.DataFrame:
    """For every year with a population, the special `people` and their `share`, which is at most 1."""
    frames, total = (
        [SPECIAL_STOCKS.to_frame()],
        sum(_observed(among, counts, among.years).values(), np.zeros(1)),
    )
    for year, people in zip(among.years, total, strict=True) if total.any() else ():
        share = np.minimum(ratio(people, among.grouped(among.singles(year))), 1.0)
        rows = among.rows(year, people=people, share=share).filter(pl.col("people") > 1e-6)
        frames.append(rows.select(SPECIAL_STOCKS.names()))
    return pl.concat(frames)


def special_paths(
    among: Among, counts: pl.DataFrame, ancestors: dict[str, list[str]], dates: Sequence[int]
) -> pl.DataFrame:
    """Each scenario's special people at the `dates`, from their number in the base year to those
    that it states. For each name and region, the nearest scenario that has rows holds."""
    base_year, frames = dates[0], [SPECIAL_PATHS.to_frame()]
    start = {name: each[0] for name, each in _observed(among, counts, [base_year]).items()}
    everyone, nobody = among.grouped(among.singles(base_year)), np.zeros(among.grid.shape)
    present = np.minimum(ratio(everyone, sum(start.values(), nobody)), 1.0)
    for scenario, line in ancestors.items():
        distance = pl.col("scenario").replace_strict(line, range(len(line)), default=None)
        stated = counts.filter(pl.col("year") > base_year, pl.col("scenario").is_in(line))
        stated = stated.filter(distance == distance.min().over("category", "area"))
        total = np.zeros((len(dates), *among.grid.shape))
        for name in {*start, *stated["category"].unique()}:
            own = stated.filter(pl.col("category").eq_missing(name)).partition_by(
                "year", as_dict=True
            )
            points = _by_year(among, {year: rows for (year,), rows in own.items()})
            total += _between(
                {base_year: start.get(name, nobody) * present} | points, np.array(dates)
            )
        for year, people in zip(dates, total, strict=True):
            rows = among.rows(year, people=people).filter(pl.col("people") > 1e-6)
            frames.append(
                rows.with_columns(scenario=pl.lit(scenario)).select(SPECIAL_PATHS.names())
            )
    return pl.concat(frames)
