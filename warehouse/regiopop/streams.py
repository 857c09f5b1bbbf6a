"""The engine's rows for the scenarios that a build does not keep, streamed to DuckDB."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

import polars as pl
import pyarrow as pa
from duckdb import DuckDBPyConnection

from regiopop.graph import grid_of
from regiopop.progress import report
from regiopop_engine.assumptions import ScenarioTables
from regiopop_engine.decomposition import DECOMPOSITION, decompose
from regiopop_engine.grid import Grid
from regiopop_engine.projection import COHORT_ACCOUNTS, project
from regiopop_engine.scenarios.context import Context
from regiopop_engine.scenarios.paths import Calendar
from regiopop_engine.scenarios.resolver import RESOLVED, resolve
from regiopop_engine.scenarios.rules import read_rules

_BATCHES_AHEAD = 3


@dataclass(frozen=True)
class _Run:
    """`load` gives a table's rows of this scenario, or all if it has no scenarios."""

    scenario: str
    method: str
    grid: Grid
    calendar: Calendar
    load: Callable[[str], pl.DataFrame]

    def arguments(self) -> tuple[str, Grid, pl.DataFrame, range, ScenarioTables, str]:
        tables = ScenarioTables(*(self.load(each.name) for each in fields(ScenarioTables)))
        return self.scenario, self.grid, self.load("base"), self.calendar.steps, tables, self.method


def _ahead(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Makes the next ones while DuckDB writes."""
    with ThreadPoolExecutor(1) as worker:
        coming = deque(worker.submit(next, batches, None) for _ in range(_BATCHES_AHEAD))
        while (batch := coming.popleft().result()) is not None:
            coming.append(worker.submit(next, batches, None))
            yield batch


def _stream(
    session: DuckDBPyConnection,
    tables: dict[str, Any],
    schema: pl.Schema,
    frames_of: Callable[[_Run], Iterator[pl.DataFrame]],
) -> pa.RecordBatchReader:
    grid, years = grid_of(tables["years"], tables["base"]), tables["years"].pl()["year"].sort()
    calendar = Calendar(years[0], years[-1], grid.step)
    kept = "select name from meta.fingerprints where kind = 'scenario'"
    scenarios = tables["scenarios"].filter(f"scenario not in ({kept})").pl().sort("scenario")
    queries = {name: relation.sql_query() for name, relation in tables.items()}
    shared = {name for name, relation in tables.items() if "scenario" not in relation.columns}
    cursor = session.cursor()

    def loader(scenario: str) -> Callable[[str], pl.DataFrame]:
        def load(table: str) -> pl.DataFrame:
            if table in shared:
                return pl.DataFrame(cursor.sql(queries[table]))
            chosen = f"from ({queries[table]}) where scenario = ?"
            return pl.DataFrame(cursor.sql(chosen, params=[scenario]))

        return cache(load)

    def batches() -> Iterator[pa.RecordBatch]:
        with cursor:
            for name, method in scenarios.select("scenario", "method").rows():
                for frame in frames_of(_Run(name, method, grid, calendar, loader(name))):
                    yield from frame.to_arrow().to_batches()

    return pa.RecordBatchReader.from_batches(schema.to_frame().to_arrow().schema, _ahead(batches()))


def stream_resolved(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    def frames(run: _Run) -> Iterator[pl.DataFrame]:
        if rules := read_rules(run.grid, run.load("rules")):
            report(f"resolving the rules of {run.scenario}")
            yield from resolve(Context(run.grid, run.calendar, rules, run.load), run.method)

    return _stream(session, tables, RESOLVED, frames)


def stream_accounts(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    def frames(run: _Run) -> Iterator[pl.DataFrame]:
        for frame in project(*run.arguments()):
            report(f"projecting {run.scenario}, {frame['year'][0]}")
            yield frame

    return _stream(session, tables, COHORT_ACCOUNTS, frames)


def stream_decomposition(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    def frames(run: _Run) -> Iterator[pl.DataFrame]:
        report(f"decomposing {run.scenario}")
        weights = dict(run.load("benchmark_weights").select("period", "weight").rows())
        return decompose(*run.arguments(), weights)

    return _stream(session, tables, DECOMPOSITION, frames)
