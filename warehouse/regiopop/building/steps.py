"""Bring a project's warehouse up to date, rerunning only what has changed."""

import sys
import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from regiopop.building import fingerprints
from regiopop.building.summary import Summary, summarise
from regiopop.config.project_file import read_settings
from regiopop.config.settings import Limits
from regiopop.database.ledger import Ledger, read_ledger, users_relations
from regiopop.database.publishing import Publication, publication
from regiopop.database.resources import limit_threads
from regiopop.support import cache
from regiopop.support.digests import checksum, digest, program_digest
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import PROJECT_FILE, WAREHOUSE
from regiopop.support.progress import report

# The readers and dbt take seconds to import, so each is imported when it is needed.
if TYPE_CHECKING:
    from regiopop.inputs.project import Project

_BACKTESTS = "int_backtest_projections"
_SLOW_SECONDS = 1.5


@contextmanager
def _importing_dbt_if_slow() -> Iterator[None]:
    """Polars reads large files without Python's lock, so dbt can be imported meanwhile. A small
    project does without, or its errors would wait for the import."""
    timer = threading.Timer(_SLOW_SECONDS, import_module, ["regiopop.building.dbt_runner"])
    interval = sys.getswitchinterval()
    # After each operation, Polars would otherwise wait 5 ms to have the lock back.
    sys.setswitchinterval(interval / 25)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        sys.setswitchinterval(interval)


def _plan(
    folder: Path, warehouse: Publication, done: Ledger, backtest: Mapping[str, object] | None
) -> tuple[Ledger, "Project | None"]:
    """The digests that the warehouse should have, and the project if its files had to be read."""
    # These are taken before the files are read, so that a change meanwhile shows in the next build.
    project_file, settings = checksum(folder / PROJECT_FILE), read_settings(folder)
    files = digest(program_digest(), project_file, fingerprints.of_inputs(folder, settings))
    own = fingerprints.own_files(folder)
    read = users_relations(warehouse.reader, done.built) if own and warehouse.reader else []
    stages = {"files": files, "own_models": digest(fingerprints.of_files(folder, own), read)}
    if files == done.stages.get("files") and backtest is None:
        return replace(done, stages=done.stages | stages), None

    report("reading the inputs")
    from regiopop.inputs.project import read_project

    with _importing_dbt_if_slow():
        project = read_project(folder, backtest)
    if backtest is not None and not project.settings.backtest.base_years:
        raise RegiopopError(
            f"Name a year to start from, with --base-year or `backtest.base_years` in {PROJECT_FILE}."
        )
    stages |= fingerprints.of_sources(project, settings)
    return Ledger(stages, fingerprints.of_scenarios(project)), project


def _run(
    folder: Path,
    warehouse: Publication,
    limits: Limits,
    project: "Project | None",
    done: Ledger,
    wanted: Ledger,
) -> None:
    """dbt takes seconds to import. Meanwhile the file is copied, and the back-tests start."""
    with ExitStack() as exits:
        stale = wanted.stages[_BACKTESTS] != done.stages.get(_BACKTESTS)
        if project and project.settings.backtest.base_years and stale:
            from regiopop.backtesting.runs import started

            exits.enter_context(started(project, folder))
        copied = exits.enter_context(ThreadPoolExecutor(1)).submit(warehouse.start_copy)
        report("starting dbt")
        from regiopop.building.updating import update

        copied.result()
        update(folder, warehouse.copy, limits, project, done, wanted)


def build(
    folder: Path,
    force: bool = False,
    wait: float | None = None,
    backtest: Mapping[str, object] | None = None,
) -> Summary:
    """`force` trusts nothing that was built or cached before. `backtest` asks for back-tests, with
    settings in place of the project file's."""
    limits = read_settings(folder).limits
    limit_threads(limits)
    deadline = time.monotonic() + (limits.wait if wait is None else wait)
    try:
        with publication(folder, deadline) as warehouse, cache.in_use(reads=not force):
            reader = warehouse.reader
            done = read_ledger(reader, warehouse.path) if reader else Ledger()
            done = Ledger(built=done.built) if force else done
            wanted, project = _plan(folder, warehouse, done, backtest)
            if reader and project is None and wanted == done:
                return summarise(reader, folder / WAREHOUSE, "unchanged", [])
            if backtest is not None:
                done.stages.pop(_BACKTESTS, None)
            _run(folder, warehouse, limits, project, done, wanted)
            projected = sorted(
                name for name, _ in wanted.scenarios.items() - done.scenarios.items()
            )
            with duckdb.connect(warehouse.copy, read_only=True) as finished:
                summary = summarise(finished, folder / WAREHOUSE, "built", projected)
            report("publishing")
            warehouse.publish()
            return summary
    except duckdb.Error as error:
        raise RegiopopError(str(error), "Nothing was published.") from None


def warm_up() -> None:
    """Import what a build needs, so that a process that is waiting answers its first change fast."""
    for module in ("regiopop.building.updating", "regiopop.modelling.streams"):
        import_module(module)
