"""Naive projections from stocks alone, against which back-tests judge the full model."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from regiopop_engine.core.cohorts import at_later_ages
from regiopop_engine.core.grid import FEMALE, Floats, Grid, ratio, rows
from regiopop_engine.demography.interpolation import interpolated

MODELS = ("no_change", "linear", "hamilton_perry")
# The earlier stock is the one nearest to five years before the base, and at most this many.
_USUAL_SPAN, _LONGEST_SPAN = 5, 15
_MOTHERS = slice(15, 50)


def hamilton_perry(grid: Grid, earlier: Floats, base: Floats, span: int) -> Iterator[Floats]:
    """Stocks by single age, every `span` years from the base on.

    Each age group's cohorts change as they did over the last span, and children keep their
    ratio to women aged 15 to 49.
    """
    group = np.repeat(np.arange(len(grid.ages)), grid.widths)
    born = (np.arange(base.shape[1]) < span)[:, None]
    now = np.add.reduceat(base * ~born, grid.ages, axis=1)
    then = np.add.reduceat(at_later_ages(earlier, span), grid.ages, axis=1)
    change, stock = ratio(now, then, 1.0)[:, group], base
    while True:
        yield stock
        stock = at_later_ages(stock, span) * change
        mothers = ratio(stock[FEMALE, _MOTHERS].sum(0), base[FEMALE, _MOTHERS].sum(0), 1.0)
        stock = np.where(born, base * mothers, stock)


def _from_two(
    grid: Grid, earlier: Floats, base: Floats, span: int, years: range
) -> Iterator[Floats]:
    """The linear and Hamilton-Perry projections [model, sex, age, region] of each year ahead."""
    jumps = hamilton_perry(grid, earlier, base, span)
    before, after, reached = next(jumps), next(jumps), span
    first, last = (np.add.reduceat(each, grid.ages, axis=1) for each in (earlier, base))
    for ahead in years:
        while reached < ahead:
            before, after, reached = after, next(jumps), reached + span
        until = reached - ahead
        cohorts = interpolated(before, after, span - until, until) if until else after
        line = np.maximum(last + (last - first) * ahead / span, 0.0)
        yield np.stack([line, np.add.reduceat(cohorts, grid.ages, axis=1)])


def simple_projections(
    grid: Grid, stocks: pl.DataFrame, base_year: int, final_year: int
) -> pl.DataFrame:
    """Project stocks by single age with each model. With no earlier stock, only `no_change`."""

    def stock(year: int) -> Floats:
        return grid.by_single_age.array(stocks.filter(year=year), "population", np.nan)

    base, years = stock(base_year), range(grid.step, final_year - base_year + 1, grid.step)
    projected = np.full((len(years), len(MODELS), *grid.shape), np.nan)
    projected[:, 0] = np.add.reduceat(base, grid.ages, axis=1)
    spans = [base_year - year for year in stocks["year"].unique()]
    spans = [span for span in spans if 0 < span <= min(_LONGEST_SPAN, grid.open_age)]
    left = np.full(len(grid.regions), True)
    for span in sorted(spans, key=lambda span: (abs(span - _USUAL_SPAN), -span)):
        earlier = stock(base_year - span)
        if (own := left & ~np.isnan(earlier[0, 0])).any():
            found = _from_two(grid, earlier[..., own], base[..., own], span, years)
            projected[:, 1:][..., own], left = list(found), left & ~own
    return pl.concat(
        grid.keys()
        .with_columns(*rows({"projected": values}), model=pl.lit(model), year=base_year + ahead)
        .filter(pl.col("projected").is_not_nan())
        for ahead, models in zip(years, projected, strict=True)
        for model, values in zip(MODELS, models, strict=True)
    )
