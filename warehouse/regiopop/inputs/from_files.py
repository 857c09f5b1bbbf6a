"""Start a project from an office's own files, by reading them and applying each sure remedy."""

import re
import shutil
import textwrap
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl
import yaml

from regiopop.config.settings import Settings, Source
from regiopop.files.reader import open_file
from regiopop.files.sheet import Sheet
from regiopop.inputs.project import Project, assembled
from regiopop.inputs.project_files import read_inputs
from regiopop.inputs.templates import finish_project, refuse_to_replace
from regiopop.labels.dictionary import mentioned
from regiopop.labels.years import NEW_YEAR
from regiopop.scenarios.sheets import SHEETS
from regiopop.sources.tables import TABLES
from regiopop.support.errors import FILL_IN, Problem, Problems, RegiopopError, listing
from regiopop.support.notes import Notes
from regiopop.support.paths import DATA, PROJECT_FILE
from regiopop_engine.core.grid import NO_LIMIT

_MOST_TRIES = 8
# While the year is unknown, any will do to find out the rest.
_ANY_YEAR = "2000"
_SCENARIOS = (
    "scenarios:",
    "  trend: {}  # the forecast, which is built in",
    "  status_quo: {}  # only constant rates, to compare with",
)


@dataclass
class _Entry:
    """A file's `sources:` entry, and the comments that go above it."""

    settings: dict[str, Any]
    comments: list[str] = field(default_factory=list)

    @property
    def is_open(self) -> bool:
        return FILL_IN in str(self.settings)

    def tried(self) -> dict[str, Any]:
        if self.settings.get("constants", {}).get("year") != FILL_IN:
            return self.settings
        return self.settings | {"constants": self.settings["constants"] | {"year": _ANY_YEAR}}

    def apply(self, problem: str) -> bool:
        """Take the settings that a problem proposes, and say whether any was new."""
        if not isinstance(problem, Problem) or problem.remedy.file != self.settings["file"]:
            return False
        before = dict(self.settings)
        for key, value in problem.remedy.settings.items():
            self.settings[key] = before.get(key, {}) | value if isinstance(value, dict) else value
        if self.settings != before:
            text = (
                problem.replace(f", year {_ANY_YEAR}", "")
                if self.tried() != self.settings
                else problem
            )
            self.comments.append(text if FILL_IN in str(problem.remedy) else f"Settled: {text}")
        return self.settings != before


def table_named_in(text: str) -> str | None:
    """The one table that a title or a file's name speaks of, or `other` if it is none of ours."""
    if found := mentioned("table", re.sub(r"(?i)of.birth", "", text)):
        return found.pop() if len(found) == 1 else "other"
    return None


def _titles(folder: Path, name: str) -> list[str]:
    with suppress(RegiopopError):
        opened = open_file(folder / name, Source(file=name), Notes())
        if isinstance(opened, Sheet):
            return [line for caption in opened.captions for line in caption.lines]
        rows = (row for page in opened[:2] for row in page.top()[:6])
        lines = [(sum(map(bool, row)) < 3, " ".join(filter(None, row))) for row in rows]
        # A table without a title may name its events in its first rows.
        events = [line for _, line in lines[:2] if table_named_in(line) not in (None, "other")]
        return [line for is_title, line in lines if is_title][:4] + events
    return []


def _entry_for(folder: Path, name: str) -> _Entry:
    stem = Path(name).name.lower().partition(".")[0]
    if stem in (*TABLES, *SHEETS):
        return _Entry({"file": name, "table": stem})
    texts = (Path(name).stem, *_titles(folder, name))
    said = next(((table, text) for text in texts if (table := table_named_in(text))), None)
    if said is None:
        comment = (
            f"{name} is taken for a population, as neither its name nor its title speaks of events."
        )
        return _Entry({"file": name, "table": "population"}, [comment])
    if said[0] == "other":
        comment = (
            f"Which table is {name}, '{said[1][:80]}'? For example population, births or deaths."
        )
        return _Entry({"file": name, "table": FILL_IN}, [comment])
    return _Entry(
        {"file": name, "table": said[0]}, [f"{name} is taken for {said[0]}, by '{said[1][:80]}'."]
    )


def _read(folder: Path, entries: list[_Entry], **settings: Any) -> Project:
    sources = [each.tried() for each in entries]
    # A file that waits for the user is still listed, so that it is not read as unlisted.
    waiting = [each["file"] for each in sources if FILL_IN in str(each)]
    sources = [
        {"file": e["file"], "table": "population"} if e["file"] in waiting else e for e in sources
    ]
    tried, notes, problems = (
        Settings.model_validate({"sources": sources, **settings}),
        Notes(),
        Problems(),
    )
    inputs = read_inputs(folder, tried, notes, problems)
    inputs.readings = [each for each in inputs.readings if each.file not in waiting]
    problems.found = [each for each in problems.found if not each.startswith(tuple(waiting))]
    inputs.broken = inputs.broken if problems.found else set()
    return assembled(folder, tried, inputs, notes, problems)


def _settled(folder: Path, entries: list[_Entry]) -> tuple[Project | None, tuple[str, ...]]:
    """The project once every sure remedy is applied, or else the problems that are left."""
    left: tuple[str, ...] = ()
    for _ in range(_MOST_TRIES):
        try:
            # The lowest open age accepts any file, and the data then shows the right one.
            return _read(folder, entries, open_age=50), ()
        except RegiopopError as error:
            left = error.problems
        if not [each for each in entries for problem in left if each.apply(problem)]:
            break
    return None, () if any(each.is_open for each in entries) else left


def _horizon(project: Project | None, entries: list[_Entry]) -> list[str]:
    """The lines of the years and ages that suit the population."""
    if project is None:
        return [
            "# Once the files can be read, `regiopop check` shows the years and ages to set here."
        ]
    stocks = project.observations.filter(
        pl.col("region").is_in(project.areas.regions), input_table="population", role="part"
    )
    years = stocks.group_by("year").agg(pl.col("region").n_unique())
    # A file may run on into the office's own projection.
    past = years.filter(pl.col("year") <= date.today().year)
    base = (past if len(past) else years).sort("region", "year")["year"][-1]
    cells = stocks.filter(year=base)
    closed = cells.filter(pl.col("age_until") < NO_LIMIT)
    step = 1 if (closed["age_until"] - closed["age_from"] == 1).sum() > 0.8 * len(closed) else 5
    last = cells.group_by("region").agg(pl.max("age_from"))["age_from"].to_numpy().min()
    open_age = int(min(max(last, 75), 100)) // step * step
    unknown = any(each.tried() != each.settings for each in entries)
    vital = all(
        {counts, rates} & set(project.tables)
        for counts, rates in (("births", "fertility_rates"), ("deaths", "mortality_rates"))
    )
    day, ending = project.settings.stock_date, "needs two censuses, or births and deaths"
    if "two_stocks" in project.features:
        ending = "remove the first # to project from these populations alone"
    return [
        "# base_year: 2025  # default: the latest year with a population for all regions"
        if unknown
        else f"base_year: {base}  # the latest year so far with a population for the most regions",
        f"end_year: {base + 30}"
        if vital and not unknown
        else f"# end_year: {2055 if unknown else base + 30}  # {ending}",
        f"step: {step}  # the population is by {'single ages' if step == 1 else 'age groups'}",
        f"open_age: {open_age}  # its last age group begins at {last}",
        *([f"stock_date: {day}  # as the population states"] * (day != NEW_YEAR)),
    ]


def _commented(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")


def _project_file(project: Project | None, entries: list[_Entry], left: tuple[str, ...]) -> str:
    lines = [
        "# yaml-language-server: $schema=regiopop.schema.json",
        *_horizon(project, entries),
        "",
        *_SCENARIOS,
        "",
    ]
    for problem in left:
        lines += _commented(f"{FILL_IN}: {problem}")
    lines += ["sources:"] * bool(entries)
    for entry in entries:
        lines += [line for comment in entry.comments for line in _commented(comment, "  ")]
        for number, pair in enumerate(entry.settings.items()):
            flow = yaml.safe_dump(
                dict([pair]),
                default_flow_style=True,
                allow_unicode=True,
                sort_keys=False,
                width=10**6,
            )
            lines.append(f"  {' ' if number else '-'} {flow.strip()[1:-1]}")
    return "\n".join(lines) + "\n"


def init_from_files(folder: Path, files: list[Path]) -> list[str]:
    """Copy the files in and write their project file. Give what the user must look at."""
    names = [f"{DATA}/{file.name}" for file in files]
    if absent := [file for file in files if not file.is_file()]:
        raise RegiopopError(f"There is no file {listing(absent)}; nothing was written.")
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise RegiopopError(f"Two of the files would be {twice}. Rename one; nothing was written.")
    moved = {
        n: f for n, f in zip(names, files, strict=True) if f.resolve() != (folder / n).resolve()
    }
    refuse_to_replace(folder, [PROJECT_FILE, *moved])
    (folder / DATA).mkdir(parents=True, exist_ok=True)
    for name, file in moved.items():
        shutil.copyfile(file, folder / name)
    (folder / PROJECT_FILE).write_text("")
    finish_project(folder)

    # Eurostat's files and lists of regions are recognised without an entry.
    found = read_inputs(folder, Settings(), Notes(), Problems())
    plain = {*TABLES, *SHEETS}
    own = [
        n for n in names if n in found.unplaced or Path(n).name.lower().partition(".")[0] in plain
    ]
    entries = [_entry_for(folder, name) for name in own]
    project, left = _settled(folder, entries)
    (folder / PROJECT_FILE).write_text(_project_file(project, entries, left), encoding="utf-8")
    said = [comment for each in entries for comment in each.comments]
    if project is not None:
        said += project.notes.filter(severity="warning")["message"].to_list()
    return [*said, *left]
