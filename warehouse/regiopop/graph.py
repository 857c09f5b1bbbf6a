"""What the dbt Python models call: the project being built, and frames as DuckDB takes them."""

import json
import os
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from typing import Any

import polars as pl
import pyarrow as pa
from duckdb import DuckDBPyConnection

from regiopop.inputs.project import Project, read_project
from regiopop.paths import project_of_dbt
from regiopop.progress import report
from regiopop_engine.assumptions import ScenarioTables
from regiopop_engine.grid import Grid
from regiopop_engine.projection import COHORT_ACCOUNTS, project

_BATCHES_AHEAD = 3

_current: dict[str, Project] = {}


def use_project(checked: Project | None) -> None:
    """Give the coming dbt run a project that is read already, or none so that it reads its own."""
    _current.clear()
    if checked:
        _current[os.fspath(project_of_dbt())] = checked


def current_project() -> Project:
    """Read once for all the raw models of a run, so that they cannot see different files."""
    folder = project_of_dbt()
    if os.fspath(folder) not in _current:
        use_project(read_project(folder))
    return _current[os.fspath(folder)]


def settings_row() -> pl.DataFrame:
    settings = current_project().settings
    first, last = settings.reference_period
    estimation = settings.estimation
    row = {
        "base_year": settings.base_year,
        "final_year": settings.final_year,
        "step": settings.step,
        "open_age": settings.open_age,
        "first_reference_year": first,
        "last_reference_year": last,
        **{f"{name}_smoothing": choice for name, choice in settings.smoothing},
        **estimation.model_dump(exclude={"gravity", "migration_parameters"}),
        "migration_parameters": json.dumps(estimation.migration_parameters),
        **{f"gravity_{name}": value for name, value in estimation.gravity},
        "male_birth_share": settings.male_birth_share,
        **{f"{name}_age": age for name, age in settings.age_limits},
        "version": version("regiopop"),
    }
    return pl.DataFrame([row]).cast({pl.Int64: pl.Int32})


def grid_of(settings: Any, regions: Any) -> Grid:
    """From the relations of a settings row, and of regions with their countries."""
    step, open_age = settings.select("step", "open_age").pl().row(0)
    return Grid.of(regions.select("region", "country").distinct().pl(), step, open_age)


def _ahead(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Makes the next ones while DuckDB writes."""
    with ThreadPoolExecutor(1) as worker:
        coming = deque(worker.submit(next, batches, None) for _ in range(_BATCHES_AHEAD))
        while (batch := coming.popleft().result()) is not None:
            coming.append(worker.submit(next, batches, None))
            yield batch


def stream_accounts(
    session: DuckDBPyConnection, grid: Grid, base: Any, steps: Any, scenarios: Any, **tables: Any
) -> pa.RecordBatchReader:
    """The steps of the scenarios not kept, made just ahead of DuckDB writing them."""
    population, years = base.pl(), steps.pl()["year"].sort().to_list()
    kept = "select name from meta.fingerprints where kind = 'scenario'"
    names = scenarios.filter(f"scenario not in ({kept})").pl()["scenario"].sort().to_list()
    queries = {name: relation.sql_query() for name, relation in tables.items()}
    shared = {name for name, relation in tables.items() if "scenario" not in relation.columns}
    schema = COHORT_ACCOUNTS.to_frame().to_arrow().schema
    cursor = session.cursor()

    def rows_of(table: str, scenario: str) -> pl.DataFrame:
        if table in shared:
            return pl.DataFrame(cursor.sql(queries[table]))
        chosen = f"from ({queries[table]}) where scenario = ?"
        return pl.DataFrame(cursor.sql(chosen, params=[scenario]))

    def batches() -> Iterator[pa.RecordBatch]:
        with cursor:
            for name in names:
                inputs = ScenarioTables(**{table: rows_of(table, name) for table in tables})
                for frame in project(name, grid, population, years, inputs):
                    report(f"projecting {name}, {frame['year'][0]}")
                    yield from frame.to_arrow().to_batches()

    return pa.RecordBatchReader.from_batches(schema, _ahead(batches()))
