"""Assumptions and age schedules that are given as tables, joined to the project file's."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import TypeAdapter, ValidationError

from regiopop.config.project_file import problems_of
from regiopop.config.scenarios import COMPONENTS, SETTINGS, Scenario, Where, statements
from regiopop.config.sections import Amount
from regiopop.config.settings import Settings, Source
from regiopop.files.reader import open_file
from regiopop.files.sheet import FILE, ROW, Page, Sheet, refuse
from regiopop.labels.dictionary import fold, meaning
from regiopop.support.errors import Problems, RegiopopError, listing, suggestion
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import SEXES

_BESIDE = sorted({key for keys in SETTINGS.values() for key in keys} - {"hold"})
# Each of the two tables has its required columns, and then its optional ones.
SHEETS = {
    "assumptions": (
        ("scenario", "component", "setting", "value"),
        ("year", "extends", "note", *Where.model_fields, *_BESIDE, "level"),
    ),
    "age_schedules": (("schedule", "age", "value"), ("sex", "note")),
}
_LISTS = ("region", "country", "type", "origin", "destination", "population_group", "measure")
_NUMBERS = ("value", "initial_slope", "decay", "start", "record", "convergence", "level", "bounds")
_OPTIONS = {"file", "table", "sheet", "member", "from_table", "encoding"}
Row = dict[str, Any]


def _table_on(page: Page, required: tuple[str, ...]) -> Sheet | None:
    for at, cells in enumerate(page.top()):
        if set(required) <= {fold(cell) for cell in cells if cell}:
            body = page.cells.slice(at + 1)
            named = {
                column: cell or f"column {column}"
                for column, cell in zip(body.columns[1:], cells, strict=True)
                if cell or body[column].is_not_null().any()
            }
            if len({fold(name) for name in named.values()}) == len(named):
                return Sheet(body.select(ROW, *named).rename(named), page.decimal_point)
    return None


def read_sheet(project: Path, source: Source, notes: Notes) -> Sheet:
    assert source.table
    required, optional = SHEETS[source.table]
    if idle := source.model_fields_set - _OPTIONS:
        raise RegiopopError(f"{source.file}: {source.table} takes no `{min(idle)}`. Remove it.")
    opened = open_file(project / source.file, source, notes)
    found: list[Sheet | None]
    found = [opened] if isinstance(opened, Sheet) else [_table_on(p, required) for p in opened]
    sheets = [each for each in found if each and set(required) <= set(map(fold, each.headers))]
    if len(sheets) != 1:
        raise RegiopopError(
            f"{source.file}: {source.table} needs one table with the columns {listing(required)}, "
            "each once. Of several sheets, choose one under `sources:`, with `sheet:`."
        )
    (sheet,) = sheets
    names = {header: fold(header).replace(" ", "_") for header in sheet.headers}
    for header, name in names.items():
        if name not in (*required, *optional):
            hint = suggestion(header, (*required, *optional))
            raise RegiopopError(f"{source.file}: unknown column '{header}'. {hint}")
    rows = sheet.rows.rename(names).drop("note", strict=False)
    if not sheet.decimal_point:
        value = pl.col("value")
        people = pl.col("setting").str.contains("(?i)migrants") if "setting" in rows else False
        refuse(
            rows.with_columns(pl.lit(source.file).alias(FILE)).filter(
                value.str.contains(r"^-?[1-9]\d{0,2}\.\d{3}$"),
                value.str.contains(r"\d,\d").any() | people,
            ),
            lambda row: (
                f"value {row['value']} may have a mark for thousands. Write it without one."
            ),
        )
        rows = rows.with_columns(
            pl.col(name).str.replace_all(r"(\d),(\d)", "$1.$2") for name in _NUMBERS if name in rows
        )
    return Sheet(rows)


def _filled(table: str, file: str, sheet: Sheet) -> list[tuple[str, Row]]:
    """Give each row's file and number, for messages, with its cells that are not empty."""
    result = []
    for row in sheet.rows.iter_rows(named=True):
        place, cells = f"{file}, row {row[ROW]}", {k: v for k, v in row.items() if v and k != ROW}
        if cells and (empty := [name for name in SHEETS[table][0] if name not in cells]):
            raise RegiopopError(f"{place}: {empty[0]} is empty. Fill it in.")
        if "sex" in cells:
            word = meaning("sex", cells["sex"])
            cells["sex"] = word if word in SEXES else cells["sex"]
        result += [(place, cells)] * bool(cells)
    return result


def _age_schedules(rows: list[tuple[str, Row]], taken: dict[str, Any]) -> dict[str, Any]:
    found: dict[str, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for place, row in rows:
        name, age = row["schedule"], row["age"]
        if name in taken:
            raise RegiopopError(f"{place}: the project file also has the schedule '{name}'.")
        if row.get("sex", SEXES[0]) not in SEXES:
            raise RegiopopError(f"{place}: sex '{row['sex']}' is neither female nor male.")
        for sex in [row["sex"]] if "sex" in row else SEXES:
            if age in found[name][sex]:
                raise RegiopopError(f"{place}: '{name}' has age {age} twice. Remove one.")
            try:
                found[name][sex][age] = TypeAdapter(Amount).validate_python(row["value"])
            except ValidationError:
                problem = f"value '{row['value']}' is not a number of 0 or more"
                raise RegiopopError(f"{place}: {problem}. Correct it.") from None
    return {name: dict(by_sex) for name, by_sex in found.items()}


def _document(rows: list[tuple[str, Row]]) -> Row:
    """The rule that some rows state, as the project file would have it."""
    first = rows[0][1]
    apart = ("scenario", "component", "setting", "value", "year", "extends", *Where.model_fields)
    document = {key: value for _, row in rows for key, value in row.items() if key not in apart}
    document["where"] = {
        key: re.split(r"\s*[,;]\s*", value) if key in _LISTS else value
        for key, value in first.items()
        if key in Where.model_fields
    }
    points: Row = {}
    for place, row in rows:
        if row.get("year") in points or (len(rows) > 1 and "year" not in row):
            raise RegiopopError(
                f"{place}: contradicts {rows[0][0]}, which states the same setting for the same "
                "cells. Give each row of a path a year of its own."
            )
        for key in row.keys() & document.keys() - {"interpolation"}:
            if row[key] != document[key]:
                raise RegiopopError(f"{place}: {key} contradicts another row of the same path.")
        points[row.get("year", "")] = row["value"]
    kinds, kind = {}, None
    for _, row in rows:
        # A kind of interpolation holds for the rows below, until another is given.
        if kind := row.get("interpolation", kind):
            kinds[row.get("year")] = kind
    if kinds and "" not in points:
        document["interpolation"] = kinds
    return document | {first["setting"]: points.get("", points)}


def _with_rule(scenario: Scenario, rows: list[tuple[str, Row]]) -> Scenario:
    place, first = rows[0]
    place, component = f"{place} (scenario {first['scenario']})", first["component"]
    if component not in COMPONENTS:
        raise RegiopopError(f"{place}: unknown component. {suggestion(component, COMPONENTS)}")
    document, model = _document(rows), COMPONENTS[component]
    try:
        rule = model.model_validate(document)
    except ValidationError as error:
        raise RegiopopError(*problems_of(model, error, document, place)) from None
    rule._row = place
    parents = set(filter(None, [scenario.extends, *(row.get("extends") for _, row in rows)]))
    if len(parents) > 1:
        raise RegiopopError(f"{place}: it extends both {' and '.join(sorted(parents))}. Keep one.")
    rules = [*statements(scenario, component), rule]
    if component == "replacement" and len(rules) > 1:
        raise RegiopopError(f"{place}: a scenario can have only one replacement. Remove one.")
    stated = rule if component == "replacement" else rules
    return scenario.model_copy(update={component: stated, "extends": next(iter(parents), None)})


def with_sheets(settings: Settings, sheets: list[tuple[str, str, Sheet]]) -> Settings:
    """Add the tables' rules and schedules to the settings, after the project file's own rules."""
    if not sheets:
        return settings
    rows = {name: [r for s in sheets if s[0] == name for r in _filled(*s)] for name in SHEETS}
    paths: dict[tuple[str | None, ...], list[tuple[str, Row]]] = defaultdict(list)
    for place, row in rows["assumptions"]:
        row |= {key: fold(row[key]).replace(" ", "_") for key in ("component", "setting")}
        keys = ("scenario", "component", "setting", "part", *Where.model_fields)
        paths[tuple(map(row.get, keys))].append((place, row))
    scenarios, problems = dict(settings.scenarios), Problems()
    for each in paths.values():
        name = each[0][1]["scenario"]
        with problems.gathered():
            scenarios[name] = _with_rule(scenarios.get(name, Scenario()), each)
    problems.stop_if_any()
    schedules = settings.age_schedules
    schedules = schedules | _age_schedules(rows["age_schedules"], schedules)
    return settings.model_copy(update={"scenarios": scenarios, "age_schedules": schedules})
