"""Probabilities, such as a life table's q, as rates per person-year."""

import numpy as np
import polars as pl

from regiopop.files.sheet import refuse
from regiopop.sources.cells import SERIES, describe_cell
from regiopop_engine.core.grid import NO_LIMIT

_SERIES = [*SERIES, "sex", "reached"]
_Q, _OPEN = pl.col("value"), pl.col("age_until") == NO_LIMIT


def are_probabilities(cells: pl.DataFrame) -> bool:
    """Whether every series of death rates ends as a life table's q does, with exactly 1."""
    ends = (
        cells.filter(~pl.col("reached"))
        .group_by(_SERIES)
        .agg(
            (_Q.filter(_OPEN).eq(1).any() & (_Q.filter(~_OPEN) < 1).all() & (pl.len() >= 10)).alias(
                "q"
            )
        )
    )
    return len(ends) > 0 and ends["q"].all()


def _open_rate(rate: pl.Expr, width: pl.Expr) -> pl.Expr:
    """The death rate of the open group, if the rate of the group before it goes on rising by a tenth
    a year. It is one over the life expectancy that this gives."""
    start = rate * (0.1 * width / 2).exp()
    years = np.arange(0.25, 60, 0.5)
    return 1 / pl.sum_horizontal(
        0.5 * (-start * np.expm1(0.1 * each) / 0.1).exp() for each in years
    )


def as_rates(cells: pl.DataFrame) -> pl.DataFrame:
    """By age, a value is the chance of the event before the end of the age group. By age reached,
    it is the share of a cohort that has the event within a year."""
    width = pl.when(_OPEN).then(1).otherwise(pl.col("age_until") - pl.col("age_from"))
    certain = (_Q == 1) & (pl.col("age_from") > 0)
    # All of a small cohort may die or leave, and a rate of 2 says so.
    closing = certain & _OPEN & ~pl.col("reached")
    refuse(
        cells.filter(_Q >= 1, ~closing, ~(certain & pl.col("reached"))),
        lambda row: f"{describe_cell(row)} has {row['value']:g}, but a probability is below 1.",
    )
    # The newborn are at risk for half of the year.
    by_cohort = (
        pl.when(pl.col("age_until") == 1).then(2 * _Q / (1 - _Q)).otherwise(_Q / (1 - _Q / 2))
    )
    rate = pl.when("reached").then(by_cohort).otherwise(-(1 - _Q).log() / width)
    before = (each.shift().over(_SERIES, order_by="age_from") for each in (rate, width))
    cells = cells.with_columns(next(before).alias(" rate"), next(before).alias(" width"))
    closed = _open_rate(pl.col(" rate"), pl.col(" width"))
    return cells.with_columns(value=pl.when(closing).then(closed).otherwise(rate)).drop(
        " rate", " width"
    )
