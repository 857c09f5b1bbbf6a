"""Digests of what a build depends on. They are of bytes and parsed cells, never of sums."""

from pathlib import Path
from typing import TYPE_CHECKING

from regiopop.config.settings import Settings
from regiopop.sources.listing import candidates
from regiopop.support.digests import checksum, digest, program_digest, rows_digest
from regiopop.support.paths import DATA, MODELS, PROJECT_FILE

if TYPE_CHECKING:
    from regiopop.inputs.project import Project


def files_under(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.rglob("*")) if path.is_file()]


def of_files(folder: Path, paths: list[Path]) -> str:
    return digest([(path.relative_to(folder).as_posix(), checksum(path)) for path in paths])


def of_inputs(folder: Path, settings: Settings) -> str:
    """The digest of every file that a build may read, which is quick to take."""
    return digest([(name, checksum(folder / name)) for name in candidates(folder, settings)])


def own_files(folder: Path) -> list[Path]:
    """The user's own models, and if there are any, all of `data/`, since they may read any of it."""
    models = files_under(folder / MODELS)
    return models and models + files_under(folder / DATA)


def watched_files(folder: Path, settings: Settings) -> list[Path]:
    names = [PROJECT_FILE, *candidates(folder, settings)]
    return [*(folder / name for name in names), *own_files(folder)]


def _of_backtests(project: "Project", stated: Settings) -> str:
    """The digest of what back-tests depend on: the data, and the scenarios that are tested.

    Of the years it has only those `stated` in the project file. So back-tests that the command
    asked for stay in the warehouse for as long as they are true.
    """
    from regiopop.scenarios.ancestors import ancestors_of, backtested, defined_in

    settings, rows = project.settings, project.contents.scenario_rows
    tested = [
        (name, each, defined_in(settings)[each].model_dump_json(), rows.get(each))
        for name in backtested(settings)
        for each in ancestors_of(name, settings)
    ]
    schedules = settings.model_dump_json(include={"age_schedules"})
    return digest(project.contents.data, tested, schedules, stated.backtest.model_dump_json())


def of_sources(project: "Project", stated: Settings) -> dict[str, str]:
    """A digest for each model that stores a part of the project, and under `data` one for all
    that the estimation uses."""
    return {
        "program": program_digest(),
        "data": project.contents.data,
        "raw_observations": project.contents.files,
        "raw_scenarios": rows_digest(project.scenarios),
        "raw_rules": rows_digest(project.rules),
        "raw_other_projections": rows_digest(project.other_projections),
        "raw_files": rows_digest(project.files),
        "raw_notes": rows_digest(project.notes),
        "scenario_national_controls": rows_digest(project.controls),
        "int_backtest_projections": _of_backtests(project, stated),
    }


def of_scenarios(project: "Project") -> dict[str, str]:
    scenarios = project.contents.scenarios
    return {name: digest(program_digest(), each) for name, each in scenarios.items()}
