"""Bring a project's warehouse up to date, rerunning only what has changed."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import duckdb

from regiopop.building import fingerprints
from regiopop.building.summary import Summary, summarise
from regiopop.config.project_file import read_settings
from regiopop.config.settings import Limits
from regiopop.database.ledger import Ledger, drop, read_ledger, users_relations, write_ledger
from regiopop.database.publishing import Publication, publication
from regiopop.database.resources import connect, limit_threads
from regiopop.support.digests import checksum, digest
from regiopop.support.errors import RegiopopError
from regiopop.support.paths import PROJECT_FILE, WAREHOUSE
from regiopop.support.progress import report

# The readers and dbt take seconds to import, so each is imported when it is needed.
if TYPE_CHECKING:
    from regiopop.inputs.project import Project

_OWN_MODELS = ["package:own"]
_AFTER_THE_DATA = [
    "raw_files+",
    "raw_notes+",
    "raw_rules+",
    "raw_scenarios+",
    "scenario_national_controls+",
    *_OWN_MODELS,
]


@dataclass(frozen=True)
class _Plan:
    """The fingerprints to come, and dbt's selection: all of the graph if it is empty."""

    stages: dict[str, str]
    scenarios: dict[str, str]
    selected: list[str]
    project: "Project | None" = None


def _of_backtests(project: "Project", data: str) -> str:
    """All that they depend on but the years: the data, and the scenarios that are tested."""
    from regiopop.scenarios.ancestors import ancestors_of, backtested, defined_in

    settings = project.settings
    tested = [
        [defined_in(settings)[each].model_dump_json() for each in ancestors_of(name, settings)]
        for name in backtested(settings)
    ]
    schedules = settings.model_dump_json(include={"age_schedules"})
    return digest(data, backtested(settings), tested, schedules)


def _plan(
    folder: Path, warehouse: Publication, done: Ledger, backtest: Mapping[str, object] | None
) -> _Plan | None:
    """None if nothing has changed."""
    # Taken before the files are read, so that a change meanwhile shows in the next build.
    project_file, program = checksum(folder / PROJECT_FILE), fingerprints.of_program()
    settings = read_settings(folder)
    files = fingerprints.of_data(folder, settings)
    own = fingerprints.of_own_models(folder)
    read = users_relations(warehouse.reader, done.built) if own and warehouse.reader else []
    stages = {"files": digest(program, project_file, files), "own_models": digest(own, read)}
    if stages["files"] == done.stages.get("files") and backtest is None:
        if stages["own_models"] == done.stages.get("own_models"):
            return None
        return _Plan(done.stages | stages, done.scenarios, _OWN_MODELS)

    report("reading the inputs")
    from regiopop.inputs.project import read_project

    project = read_project(folder, backtest)
    stages["data"] = digest(program, files, project.data_digest)
    scenarios = {name: digest(program, each) for name, each in project.scenario_digests.items()}
    # Back-tests asked for by the command stay for as long as they are true.
    stated = settings.backtest.model_dump_json()
    stages["backtests"] = digest(_of_backtests(project, stages["data"]), stated)
    if backtest is not None and not project.settings.backtest.base_years:
        raise RegiopopError(
            f"Name a year to start from, with --base-year or `backtest.base_years` in {PROJECT_FILE}."
        )
    again = backtest is not None or stages["backtests"] != done.stages.get("backtests")
    selected = [*_AFTER_THE_DATA, *["int_backtest_projections+"] * again]
    same_data = stages["data"] == done.stages.get("data")
    return _Plan(stages, scenarios, selected if same_data else [], project)


def _run(folder: Path, limits: Limits, copy: Path, done: Ledger, plan: _Plan) -> list[str]:
    """Gives the scenarios that it projected."""
    from regiopop.building.dbt_runner import build_graph

    kept = dict(plan.scenarios.items() & done.scenarios.items())
    ours = {relation: package for relation, package in done.built.items() if package != "own"}
    with connect(copy, limits) as warehouse:
        if not (plan.selected or kept):
            # So that the new tables take the old ones' blocks.
            drop(warehouse, ours)
        write_ledger(warehouse, Ledger(scenarios=kept))
    made = build_graph(folder, limits, copy, plan.project, plan.selected)
    built = ours | made if plan.selected else made
    with connect(copy, limits) as warehouse:
        drop(warehouse, done.built.keys() - built.keys())
        write_ledger(warehouse, Ledger(plan.stages, plan.scenarios, built))
        warehouse.execute("checkpoint")
    return sorted(plan.scenarios.keys() - kept.keys())


def build(
    folder: Path,
    force: bool = False,
    wait: float | None = None,
    backtest: Mapping[str, object] | None = None,
) -> Summary:
    """`backtest` asks for back-tests, with settings in place of the project file's."""
    limits = read_settings(folder).limits
    limit_threads(limits)
    deadline = time.monotonic() + (limits.wait if wait is None else wait)
    try:
        with publication(folder, deadline) as warehouse:
            reader = warehouse.reader
            done = read_ledger(reader, warehouse.path) if reader else Ledger()
            done = Ledger(built=done.built) if force else done
            plan = _plan(folder, warehouse, done, backtest)
            if plan is None:
                assert reader
                return summarise(reader, folder / WAREHOUSE, "unchanged", [])
            warehouse.start_copy()
            projected = _run(folder, limits, warehouse.copy, done, plan)
            with duckdb.connect(warehouse.copy, read_only=True) as finished:
                summary = summarise(finished, folder / WAREHOUSE, "built", projected)
            report("publishing")
            warehouse.publish()
            return summary
    except duckdb.Error as error:
        raise RegiopopError(str(error), "Nothing was published.") from None
