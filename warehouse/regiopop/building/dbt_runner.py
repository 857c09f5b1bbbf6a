"""Run dbt on a project."""

import os
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dbt.adapters.duckdb.connections import DuckDBConnectionManager
from dbt.cli.main import dbtRunner, dbtRunnerResult

from regiopop.config.settings import Limits
from regiopop.database.ledger import Relation
from regiopop.inputs.project import Project
from regiopop.modelling.graph import use_project
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import DBT_PROJECT, MODELS, WAREHOUSE, WORK
from regiopop.support.progress import report


@contextmanager
def _environment(values: dict[str, str | Path]) -> Iterator[None]:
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


def _link_own_models(folder: Path) -> None:
    """As a dbt package. Given an absolute model path, dbt compiles a model over its own source."""
    package = folder / WORK / "packages" / "own"
    shutil.rmtree(package, ignore_errors=True)
    if (folder / MODELS).is_dir():
        package.mkdir(parents=True)
        (package / "dbt_project.yml").write_text("name: own\nconfig-version: 2\n")
        try:
            (package / MODELS).symlink_to(folder / MODELS, target_is_directory=True)
        except OSError:
            shutil.copytree(folder / MODELS, package / MODELS)


def run_dbt(
    folder: Path,
    limits: Limits,
    arguments: Sequence[str],
    copy: Path | None = None,
    checked: Project | None = None,
    listener: Callable[[Any], None] | None = None,
) -> dbtRunnerResult:
    """In place, or on a build's `copy`, whose `meta.fingerprints` names the scenarios to keep."""
    folder = folder.resolve()
    _link_own_models(folder)
    variables: dict[str, str | Path] = {
        "REGIOPOP_PROJECT": folder,
        "REGIOPOP_WAREHOUSE": copy or (folder / WAREHOUSE).resolve(),
        "REGIOPOP_ON_COPY": "yes" if copy else "",
        "REGIOPOP_MEMORY": limits.memory,
        "REGIOPOP_THREADS": str(limits.threads or ""),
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


def build_graph(
    folder: Path,
    limits: Limits,
    copy: Path | None,
    checked: Project | None,
    selected: Sequence[str],
    tests: bool = True,
) -> dict[Relation, str]:
    """`dbt build` of `selected`, or of all. Gives the relations made; what fails is raised."""
    report("starting dbt")
    arguments = ["build", "--fail-fast", "--log-level", "none", "--no-write-json"]
    arguments += ["--log-level-file", "info", "--exclude-resource-type", "unit_test"]
    arguments += [] if tests else ["test"]
    arguments += ["--select", *selected] if selected else []
    outcome = run_dbt(folder, limits, arguments, copy, checked, _show_progress)
    if outcome.success:
        nodes = [result.node for result in getattr(outcome.result, "results", [])]
        return {(node.schema, node.alias): node.package_name for node in nodes if node.is_refable}
    if isinstance(outcome.exception, KeyboardInterrupt):
        raise outcome.exception
    problems = [str(outcome.exception)] if outcome.exception else []
    for result in getattr(outcome.result, "results", []):
        if result.status == "fail":
            problems.append(
                f"The check {result.node.name} failed on {result.failures} rows. "
                f"{result.node.description}".strip()
            )
        elif refused := re.search(r"(?:Impossible|Regiopop)Error: (.*)", result.message or ""):
            raise RegiopopError(refused[1])
        elif result.status == "error":
            reason = (result.message or "").strip().splitlines()
            lines = reason[-1:] if "Traceback" in (result.message or "") else reason
            problems.append(f"Building {result.node.name} failed: " + "\n".join(lines).strip())
    log = folder / WORK / "logs" / "dbt.log"
    raise RegiopopError(*problems, f"Nothing was published. The details are in {log}.")
