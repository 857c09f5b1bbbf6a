"""A scenario's quantiles. The draws' totals wait on disk, and are read back a date at a time."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from regiopop.config.settings import Settings
from regiopop.modelling.workers import deviations
from regiopop.support.progress import report_or_stop
from regiopop_engine.core.runs import Run
from regiopop_engine.uncertainty.draws import Simulation
from regiopop_engine.uncertainty.quantiles import QUANTILES, quantile_rows


def interval_rows(run: Run, settings: Settings, scratch: Path) -> Iterator[pl.DataFrame]:
    """Each date's quantiles. Deviations are added to the stored results, which may be rounded."""
    asked, limits = json.loads(run.load("scenarios")["uncertainty"].item()), settings.age_limits
    ages = limits.working, limits.old, limits.very_old
    simulation = Simulation.of(run, ages, asked["seed"], asked["scale"] * asked["chance"])
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    try:
        done = 0
        for batch in deviations(simulation, asked["draws"], settings.limits):
            for number, totals in enumerate(batch, 1):
                with (scratch / str(number)).open("ab") as file:
                    totals.tofile(file)
            done += batch.shape[1]
            report_or_stop(f"drawing {run.scenario}, {done:,} of {asked['draws']:,}")
        stocks = run.load("population").partition_by("year", as_dict=True)
        for number, year in enumerate((*run.calendar.steps, run.calendar.final_year)):
            totals = simulation.totals(number, run.grid.array(stocks[year,], "population"))[None]
            if number:
                drawn = np.fromfile(scratch / str(number)).reshape(-1, *totals.shape[1:])
                totals = np.maximum(drawn + totals, 0.0, out=drawn)
            rows = quantile_rows(
                run.grid,
                run.load("memberships"),
                totals,
                asked["quantiles"],
                list(simulation.derived),
            )
            rows = rows.with_columns(scenario=pl.lit(run.scenario), year=year)
            yield rows.select(QUANTILES.names()).cast(QUANTILES)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
