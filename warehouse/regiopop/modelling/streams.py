"""Run the engine for each scenario that has changed, and stream its rows to DuckDB."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import polars as pl
import pyarrow as pa
from duckdb import DuckDBPyConnection

from regiopop.modelling.graph import current_project
from regiopop.support.paths import WORK, project_of_dbt
from regiopop.support.progress import report
from regiopop_engine.core.grid import GROUP, Grid
from regiopop_engine.core.runs import Calendar, Run
from regiopop_engine.projection.decomposition import DECOMPOSITION, decompose
from regiopop_engine.projection.national_rows import NATIONAL, project_nations
from regiopop_engine.projection.step_indicators import STEP_INDICATORS, step_indicators
from regiopop_engine.projection.steps import BY_GROUP, COHORT_ACCOUNTS, project
from regiopop_engine.scenarios.context import Context
from regiopop_engine.scenarios.resolver import RESOLVED, resolve
from regiopop_engine.scenarios.rules import read_rules
from regiopop_engine.uncertainty.quantiles import QUANTILES

_BATCHES_AHEAD = 3


def _ahead(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Compute the next batches in a thread while DuckDB writes the current one."""
    with ThreadPoolExecutor(1) as worker:
        coming = deque(worker.submit(next, batches, None) for _ in range(_BATCHES_AHEAD))
        while (batch := coming.popleft().result()) is not None:
            coming.append(worker.submit(next, batches, None))
            yield batch


def not_kept(relation: Any) -> Any:
    """The rows of the scenarios that have changed."""
    return relation.filter(
        "scenario not in (select name from meta.fingerprints where kind = 'scenario')"
    )


def _stream(
    session: DuckDBPyConnection,
    tables: dict[str, Any],
    schema: pl.Schema,
    frames_of: Callable[[Run], Iterator[pl.DataFrame]],
) -> pa.RecordBatchReader:
    years, base = tables["years"].pl().sort("year"), pl.DataFrame(tables["base"])
    grid = Grid.of(
        base.select("region", "country", GROUP).unique(), *years["step", "open_age"].row(0)
    )
    calendar = Calendar(years["year"][0], years["year"][-1], grid.step)
    scenarios = not_kept(tables["scenarios"]).pl().sort("scenario")
    queries = {name: relation.sql_query() for name, relation in tables.items()}
    shared = {name for name, relation in tables.items() if "scenario" not in relation.columns}
    cursor = session.cursor()

    def loader(scenario: str) -> Callable[..., pl.DataFrame]:
        def rows(table: str, years: range | None = None) -> pl.DataFrame:
            if table == "base":
                return base
            tests = ["true" if table in shared else "scenario = $1"]
            tests += [f"year between {years[0]} and {years[-1]}"] if years else []
            query = f"from ({queries[table]}) where {' and '.join(tests)}"
            return pl.DataFrame(cursor.sql(query, params=[scenario] * (table not in shared)))

        # The rows of some years are read once, and so are not kept.
        whole = cache(rows)
        return lambda table, years=None: rows(table, years) if years else whole(table)

    def batches() -> Iterator[pa.RecordBatch]:
        with cursor:
            for name, *how in scenarios.select("scenario", "method", "whole_persons").rows():
                for frame in frames_of(Run(name, grid, calendar, loader(name), *how)):
                    yield from frame.to_arrow().to_batches()

    return pa.RecordBatchReader.from_batches(schema.to_frame().to_arrow().schema, _ahead(batches()))


def stream_resolved(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    def frames(run: Run) -> Iterator[pl.DataFrame]:
        if rules := read_rules(run.grid, run.load("rules")):
            report(f"resolving the rules of {run.scenario}")
            yield from resolve(Context(run, rules))

    return _stream(session, tables, RESOLVED, frames)


def _reporting(
    doing: str, frames_of: Callable[[Run], Iterator[pl.DataFrame]]
) -> Callable[[Run], Iterator[pl.DataFrame]]:
    def frames(run: Run) -> Iterator[pl.DataFrame]:
        for frame in frames_of(run):
            report(f"{doing} {run.scenario}, {frame['year'][0]}")
            yield frame

    return frames


def stream_nations(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    return _stream(
        session, tables, NATIONAL, _reporting("projecting the nations of", project_nations)
    )


def stream_accounts(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    return _stream(session, tables, COHORT_ACCOUNTS, _reporting("projecting", project))


def stream_group_accounts(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    tables["scenarios"] = tables["scenarios"].filter(str(bool(current_project().groups.names)))
    return _stream(session, tables, BY_GROUP, _reporting("projecting", project))


def stream_quantiles(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    def frames(run: Run) -> Iterator[pl.DataFrame]:
        # Most builds draw nothing, and need not import what does.
        from regiopop.modelling.intervals import interval_rows

        return interval_rows(run, settings, scratch)

    settings, scratch = current_project().settings, project_of_dbt() / WORK / "draws"
    return _stream(session, tables, QUANTILES, frames)


def stream_decomposition(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    return _stream(session, tables, DECOMPOSITION, _reporting("decomposing", decompose))


def stream_step_indicators(session: DuckDBPyConnection, **tables: Any) -> pa.RecordBatchReader:
    return _stream(session, tables, STEP_INDICATORS, step_indicators)
