"""The TFR, mean age at childbearing and life expectancy that a projection's accounts come to."""

from collections.abc import Iterator

import polars as pl

from regiopop_engine.core.areas import Memberships
from regiopop_engine.core.grid import FEMALE
from regiopop_engine.core.runs import Run
from regiopop_engine.demography.indicators import vital_indicators

STEP_INDICATORS = pl.Schema(
    {
        "scenario": pl.String(),
        "year": pl.Int32(),
        "area_id": pl.Int32(),
        "indicator": pl.String(),
        "value": pl.Float64(),
    }
)


def step_indicators(run: Run) -> Iterator[pl.DataFrame]:
    """A frame for each step. The accounts are read a step at a time, since they can be large."""
    areas = Memberships.of(run.grid, run.load("memberships"))
    for year in run.calendar.steps:
        accounts = run.load("accounts", year)
        death, fertility, exposure = run.grid.cohort_arrays(
            accounts, "death_rate", "fertility_rate", "exposure"
        )
        rows = vital_indicators(run.grid, areas, death, fertility[FEMALE], exposure)
        rows = rows.with_columns(scenario=pl.lit(run.scenario), year=year)
        yield rows.select(STEP_INDICATORS.names()).cast(STEP_INDICATORS)
