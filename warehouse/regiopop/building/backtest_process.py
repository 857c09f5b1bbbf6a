"""Runs back-tests with the same dbt graph. It is a process of its own, as dbt cannot nest.

It reads pickled `Past`s from its input, and answers each with its rows or its error.
"""

import gc
import os
import pickle
import queue
import sys
import threading
from pathlib import Path

import duckdb
import polars as pl

from regiopop.backtesting.past import ROWS, Past
from regiopop.building import fingerprints
from regiopop.building.updating import update
from regiopop.database.ledger import Ledger
from regiopop.database.resources import keep_freed_memory
from regiopop.modelling.graph import grid_of
from regiopop.modelling.populations import as_population
from regiopop.support import cache
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import WAREHOUSE
from regiopop_engine.estimation.groups.rows import as_rows_of
from regiopop_engine.projection.simple_models import simple_projections

_TARGETS = ("results_population", "results_intervals")
_PROJECTED = """
select scenario as model, year, region, sex, age, population as projected from results.population
union all by name
select scenario as model, * exclude (scenario, country) rename (population as projected)
from results.population_by_group
union all by name
select scenario as model, year, area as region, quantile, value as projected
from results.intervals where level = 'region' and indicator = 'population'
"""
_COUNTED = "from intermediate.int_single_age_stocks where method != 'interpolated' or year = ?"


def _rows(past: Past, folder: Path, reads_cache: bool) -> pl.DataFrame:
    project, file = past.project(), folder / WAREHOUSE
    settings, year = project.settings, project.settings.first_year
    wanted = Ledger(fingerprints.of_sources(project, settings), fingerprints.of_scenarios(project))
    file.unlink(missing_ok=True)
    with cache.in_use(reads_cache):
        update(folder, file, settings.limits, project, Ledger(), wanted, _TARGETS)
    with duckdb.connect(file, read_only=True) as warehouse:
        grid = grid_of(warehouse.table("raw.settings"), warehouse.table("raw.area_hierarchy"))
        simple = []
        for group in (None, *project.groups.names):
            with as_population(warehouse, group):
                stocks = warehouse.sql(_COUNTED, params=[year]).pl()
            simple.append(
                as_rows_of(simple_projections(grid, stocks, year, settings.final_year), group)
            )
        own: pl.DataFrame = warehouse.sql(_PROJECTED).pl()
    parts = own.filter(pl.col("model").is_in(past.tested)), *simple
    rows = pl.concat(parts, how="diagonal_relaxed").with_columns(base_year=year)
    return rows.filter(pl.col("year") > year).select(ROWS.names()).cast(ROWS)


def _receive(requests: "queue.Queue[tuple[Past, bool]]") -> None:
    """When the input ends, the build has finished or was killed, and this process goes too."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def main(folder: Path) -> None:
    gc.set_threshold(200_000, 50, 100)
    keep_freed_memory()
    # Whatever a library prints goes to standard error, so that it cannot garble an answer.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests: queue.Queue[tuple[Past, bool]] = queue.Queue()
    threading.Thread(target=_receive, args=(requests,), daemon=True).start()
    while True:
        past, reads_cache = requests.get()
        try:
            pickle.dump(_rows(past, folder, reads_cache), answers)
        except (RegiopopError, duckdb.Error, OSError) as error:
            pickle.dump(str(error), answers)
        answers.flush()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
