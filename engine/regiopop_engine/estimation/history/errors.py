"""How far a five-year mean of the net migration rate may be expected to miss its forecast."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Floats, Grid
from regiopop_engine.estimation.history.levels import (
    Constants,
    by_size,
    mean_between,
    past_errors,
)
from regiopop_engine.estimation.history.series import PERIOD, History, Series

ERRORS = pl.Schema(
    {"country": pl.String(), "region": pl.String()}
    | dict.fromkeys(("national", "regional"), pl.Float64())
)
# The standard deviations that hold where the history says nothing.
_NATIONAL, _REGIONAL = 0.003, 0.004
# Those count as much as so many errors, and the curve by size as so many of a region's own.
_NATIONAL_WEIGHT, _REGIONAL_WEIGHT, _SIZE_WEIGHT = 1, 5, 3
# A rate is expected to miss by at least this share of itself.
_OF_THE_RATE = 0.5
# In the draws, the mean of five years strays this many times as far as one year's change.
_MEAN_TO_CHANGE = 1.3
_BY_ABSOLUTE = np.sqrt(np.pi / 2)


def standard_errors(series: Series) -> tuple[float, Floats]:
    """Those of the country's rate, and of each region's difference from it."""
    national, regional = past_errors(series, Constants())
    span = series.last_years[-1] - PERIOD, series.last_years[-1]
    variance = _NATIONAL_WEIGHT * _NATIONAL**2 + np.square(national).sum()
    variance /= _NATIONAL_WEIGHT + len(national)
    variance += np.square(_OF_THE_RATE * mean_between(series, series.national, *span))
    trials = len(regional)
    if not trials:
        regional = mean_between(series, series.regional, *span)[None] * _OF_THE_RATE
    curve = _BY_ABSOLUTE * by_size(regional, series.people[-1])
    curve = (regional.size * curve + _REGIONAL_WEIGHT * _REGIONAL) / (
        regional.size + _REGIONAL_WEIGHT
    )
    own = _BY_ABSOLUTE * np.abs(regional).sum(axis=0)
    return float(np.sqrt(variance)), (own + _SIZE_WEIGHT * curve) / (len(regional) + _SIZE_WEIGHT)


def error_rows(grid: Grid, histories: Iterable[History], mortality: Floats) -> pl.DataFrame:
    """The standard deviations of a year's change that give those errors in the draws.

    `mortality` has the annual death rates [sex, age group, region].
    """
    frames, singles = [ERRORS.to_frame()], np.repeat(mortality, grid.widths, axis=1)
    for history in histories:
        block = grid.blocks[history.country]
        national, regional = standard_errors(history.series(singles[..., block]))
        spreads = national / _MEAN_TO_CHANGE, regional / _MEAN_TO_CHANGE
        columns = grid.countries[history.country], grid.regions[block], *spreads
        frames.append(pl.DataFrame(dict(zip(ERRORS, columns, strict=True))))
    return pl.concat(frames)
