"""Run a project's back-tests, for the model `int_backtest_projections`."""

import json
import pickle
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import duckdb
import polars as pl

from regiopop.backtesting.past import as_known_in
from regiopop.inputs.project import Project
from regiopop.modelling.graph import grid_of
from regiopop.scenarios.ancestors import backtested
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import WAREHOUSE, WORK
from regiopop.support.progress import report_or_stop
from regiopop_engine.projection.simple_models import simple_projections

# A row is a cell's projection, or without a sex, a quantile of the region's total.
_ROWS = pl.Schema(
    {
        **dict.fromkeys(("base_year", "year", "age"), pl.Int32()),
        **dict.fromkeys(("model", "region", "sex"), pl.String()),
        **dict.fromkeys(("quantile", "projected"), pl.Float64()),
    }
)
_PROJECTED = """
select scenario as model, year, region, sex, age, population as projected from results.population
union all by name
select scenario as model, year, area as region, quantile, value as projected
from results.intervals where level = 'region' and indicator = 'population'
"""


def past_warehouses(project: Project, folder: Path) -> Iterator[tuple[int, Path]]:
    """For each base year, a warehouse that lasts until the next is asked for."""
    work = folder / WORK / "past"
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    command = [sys.executable, "-P", "-m", "regiopop.backtesting.child", str(work)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdin and child.stdout
        try:
            for year in project.settings.backtest.base_years:
                report_or_stop(f"back-testing from {year}")
                pickle.dump(as_known_in(project, folder, year), child.stdin)
                child.stdin.flush()
                answer = child.stdout.readline()
                if problems := json.loads(answer) if answer else ["its process was killed."]:
                    raise RegiopopError(
                        f"In the back-test from {year}: {' '.join(' '.join(problems).split())}"
                    )
                yield year, work / WAREHOUSE
        finally:
            with suppress(BrokenPipeError):
                pickle.dump(None, child.stdin)
                child.stdin.close()
    shutil.rmtree(work, ignore_errors=True)


def _rows(warehouse: duckdb.DuckDBPyConnection, models: list[str], year: int) -> pl.DataFrame:
    settings = warehouse.table("raw.settings")
    simple = simple_projections(
        grid_of(settings, warehouse.table("raw.area_hierarchy")),
        warehouse.sql(
            "from intermediate.int_single_age_stocks where method != 'interpolated'"
        ).pl(),
        *settings.select("base_year", "final_year").pl().row(0),
    )
    own: pl.DataFrame = warehouse.sql(_PROJECTED).pl().filter(pl.col("model").is_in(models))
    rows = pl.concat([own, simple], how="diagonal_relaxed").with_columns(base_year=year)
    return rows.filter(pl.col("year") > year).select(_ROWS.names()).cast(_ROWS)


def run_backtests(project: Project, folder: Path) -> pl.DataFrame:
    frames = [_ROWS.to_frame()]
    for year, path in past_warehouses(project, folder) if project.inputs else ():
        with duckdb.connect(path, read_only=True) as warehouse:
            frames.append(_rows(warehouse, backtested(project.settings), year))
    return pl.concat(frames)
