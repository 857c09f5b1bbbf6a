"""The TFR, mean age at childbearing and life expectancy that a projection's accounts come to."""

import math
from collections.abc import Iterator

import polars as pl

from regiopop_engine.core.areas import Memberships
from regiopop_engine.core.grid import FEMALE, GROUP, Floats
from regiopop_engine.core.runs import Run
from regiopop_engine.demography.indicators import vital_indicators

_ROWS_AT_ONCE = 500_000
_RATES = ("death_rate", "lower_death_rate", "fertility_rate")
STEP_INDICATORS = pl.Schema(
    {
        "scenario": pl.String(),
        "year": pl.Int32(),
        "area_id": pl.Int32(),
        "indicator": pl.String(),
        "value": pl.Float64(),
        GROUP: pl.String(),
    }
)


def _by_step(run: Run) -> Iterator[tuple[int, pl.DataFrame]]:
    steps, count = run.calendar.steps, max(1, _ROWS_AT_ONCE // math.prod(run.grid.shape))
    for first in range(0, len(steps), count):
        years = steps[first : first + count]
        rows = run.load("accounts", years).partition_by("year", as_dict=True)
        yield from ((year, rows[year,]) for year in years)


def step_indicators(run: Run) -> Iterator[pl.DataFrame]:
    """A frame for each step, of the whole population and of each group. The accounts can be large,
    so they are read a few steps at a time."""
    grid, areas = run.grid, Memberships.of(run.grid, run.load("memberships"))

    def of(
        group: str | None, death: Floats, lower: Floats, fertility: Floats, exposure: Floats
    ) -> pl.DataFrame:
        rows = vital_indicators(grid, areas, death, fertility[FEMALE], exposure, lower)
        return rows.with_columns(pl.lit(group, pl.String).alias(GROUP))

    for year, accounts in _by_step(run):
        arrays = grid.cohort_arrays(accounts, *_RATES, "exposure")
        death, lower, fertility = (grid.combined(each, arrays[-1]) for each in arrays[:-1])
        parts = [of(None, death, lower, fertility, grid.by_sex(arrays[-1]))]
        parts += [of(name, *arrays[:, grid.of_group(at)]) for at, name in enumerate(grid.groups)]
        rows = pl.concat(parts).with_columns(scenario=pl.lit(run.scenario), year=year)
        yield rows.select(STEP_INDICATORS.names()).cast(STEP_INDICATORS)
