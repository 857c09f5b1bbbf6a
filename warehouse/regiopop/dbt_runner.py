"""Run dbt on a project."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.cli.main import dbtRunner, dbtRunnerResult

from regiopop.errors import RegiopopError
from regiopop.graph import use_project
from regiopop.inputs.project import Project
from regiopop.paths import DBT_PROJECT, WAREHOUSE, WORK
from regiopop.progress import report


@contextmanager
def _environment(values: dict[str, Path]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update({name: os.fspath(value) for name, value in values.items()})
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


def run_dbt(
    folder: Path,
    arguments: Sequence[str],
    warehouse: Path | None = None,
    checked: Project | None = None,
    listener: Callable[[Any], None] | None = None,
) -> dbtRunnerResult:
    folder = folder.resolve()
    variables = {
        "REGIOPOP_PROJECT": folder,
        "REGIOPOP_WAREHOUSE": (warehouse or folder / WAREHOUSE).resolve(),
        "DBT_PROJECT_DIR": DBT_PROJECT,
        "DBT_PROFILES_DIR": DBT_PROJECT,
        "DBT_TARGET_PATH": folder / WORK / "target",
        "DBT_LOG_PATH": folder / WORK / "logs",
    }
    with _environment(variables):
        use_project(checked)
        try:
            return dbtRunner(callbacks=[listener] if listener else []).invoke(list(arguments))
        finally:
            use_project(None)
            # dbt keeps the file open between models, which is faster, and would not let go.
            DuckDBConnectionManager.close_all_connections()  # type: ignore[no-untyped-call]


def _show_progress(event: Any) -> None:
    if event.info.name == "LogStartLine":
        name = event.data.node_info.node_name
        verb = "checking" if event.data.node_info.resource_type == "test" else "building"
        report(f"{verb} {name}", event.data.index - 1, event.data.total)


def build_graph(folder: Path, warehouse: Path, checked: Project) -> None:
    """`dbt build` without its output; what fails is raised."""
    report("starting dbt")
    arguments = ["build", "--fail-fast", "--log-level", "none", "--no-write-json"]
    arguments += ["--log-level-file", "info", "--exclude-resource-type", "unit_test"]
    outcome = run_dbt(folder, arguments, warehouse, checked, _show_progress)
    if outcome.success:
        return
    if isinstance(outcome.exception, KeyboardInterrupt):
        raise outcome.exception
    problems = [str(outcome.exception)] if outcome.exception else []
    for result in getattr(outcome.result, "results", []):
        if result.status == "fail":
            problems.append(
                f"The check {result.node.name} failed on {result.failures} rows. "
                f"{result.node.description}".strip()
            )
        elif refused := re.search(r"ImpossibleError: (.*)", result.message or ""):
            raise RegiopopError(refused[1])
        elif result.status == "error":
            reason = (result.message or "").strip().splitlines()
            lines = reason[-1:] if "Traceback" in (result.message or "") else reason
            problems.append(f"Building {result.node.name} failed: " + "\n".join(lines).strip())
    log = folder / WORK / "logs" / "dbt.log"
    raise RegiopopError(*problems, f"Nothing was published. The details are in {log}.")
