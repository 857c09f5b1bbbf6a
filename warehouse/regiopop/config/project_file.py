"""Read `regiopop.yml`, and say plainly what is wrong with it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from regiopop.config.settings import Settings
from regiopop.support.errors import FILL_IN, RegiopopError, suggestion
from regiopop.support.limits import MOST_NESTING, MOST_SETTINGS, limit_bytes
from regiopop.support.notes import Notes
from regiopop.support.paths import PROJECT_FILE
from regiopop.support.text import decode

_KEPT_TAGS = ("tag:yaml.org,2002:null", "tag:yaml.org,2002:merge")


class _Loader(yaml.SafeLoader):
    """Leaves scalars as text, since YAML would make `NO` (Norway) false and region `01` into 1."""

    yaml_implicit_resolvers = {
        first: [(tag, pattern) for tag, pattern in resolvers if tag in _KEPT_TAGS]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                problem = f"'{key.value}' is given twice, and the first would be lost"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value if isinstance(key, yaml.ScalarNode) else None)
        return super().construct_mapping(node, deep)


def _refuse_excess(text: str) -> None:
    """Refuse a file that would be too large or too deep once its YAML aliases were expanded."""
    sizes: dict[str | None, tuple[int, int]] = {}
    opened: list[tuple[str | None, int, int]] = []
    nodes = deepest = 0
    for event in yaml.parse(text, _Loader):
        alias = event.anchor if isinstance(event, yaml.AliasEvent) else ""
        size, depth = sizes.get(alias, (1, 0))
        nodes, deepest = nodes + size, max(deepest, len(opened) + depth)
        if isinstance(event, yaml.CollectionStartEvent):
            # An alias inside its own anchor would never end.
            sizes[event.anchor] = MOST_SETTINGS, 0
            opened.append((event.anchor, nodes, deepest))
            deepest = len(opened)
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before, outer = opened.pop()
            sizes[anchor], deepest = (nodes - before, deepest - len(opened)), max(outer, deepest)
        if nodes > MOST_SETTINGS or deepest > MOST_NESTING:
            raise RegiopopError(
                f"{PROJECT_FILE}: has more than {MOST_SETTINGS:,} entries with its aliases written "
                f"out, or is nested more than {MOST_NESTING} deep. Simplify it."
            )


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections(argument)


def _known_keys(section: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    named = False
    for key in place:
        if named or isinstance(key, int) or key not in section.model_fields:
            named = False
            continue
        section = next(_sections(section.model_fields[key].annotation), section)
        named = key == "scenarios"
    return [field.alias or name for name, field in section.model_fields.items()]


def _place(location: tuple[int | str, ...], document: Any) -> str:
    """The path of a setting in the user's file, without the names that pydantic adds to it."""
    path = ""
    for key in location:
        if isinstance(document, list) and isinstance(key, int) and key < len(document):
            path, document = f"{path}[{key + 1}]", document[key]
        elif isinstance(document, dict) and key in document:
            path, document = f"{path}.{key}", document[key]
    return path.lstrip(".")


def _explain(model: type[BaseModel], error: ErrorDetails, document: Any) -> tuple[str, str]:
    location, kind = error["loc"], error["type"]
    if kind == "extra_forbidden":
        key = str(location[-1])
        hint = suggestion(key, _known_keys(model, location[:-1]))
        return _place(location[:-1], document), f"unknown setting '{key}'. {hint}"
    place = _place(location, document)
    if kind == "missing" and isinstance(location[-1], str):
        return place, f"'{location[-1]}' is missing. Add it."
    if kind == "value_error":
        return place, error["msg"].removeprefix("Value error, ") + "."
    expected = {
        "model_type": "should be settings, as in {key: value}",
        "dict_type": "should be pairs, as in {key: value}",
        "tuple_type": "should be a pair, as in [first, last]",
        "missing": "should be a pair, as in [first, last]",
    }.get(kind, error["msg"].removeprefix("Input ").split(", unable")[0])
    return place, f"{error['input']!r} {expected}."


def problems_of(
    model: type[BaseModel], error: ValidationError, document: Any, file: str
) -> list[str]:
    """Turn pydantic's errors into one plain message for each mistake in the user's file."""
    details = error.errors()
    # A misspelt key also leaves the right one missing; saying so twice helps nobody.
    misspelt = {each["loc"][:-1] for each in details if each["type"] == "extra_forbidden"}
    found: dict[str, str] = {}
    whole: set[str] = set()
    for each in details:
        if each["type"] == "missing" and each["loc"][:-1] in misspelt:
            continue
        place, text = _explain(model, each, document)
        key = place + text if each["type"] in ("extra_forbidden", "missing") else place
        # A setting may take a number or {year: number}. If the user wrote the second, report the
        # fault inside it, and not that it is no number.
        if key not in found or (isinstance(each["input"], str) and key in whole):
            found[key] = f"{file}{', ' if place else ''}{place}: {text}"
            whole = whole | {key} if isinstance(each["input"], dict | list) else whole - {key}
    # Where a setting allows several forms, the one with the deepest error is the one meant.
    return [text for key, text in found.items() if not any(k.startswith(f"{key}.") for k in found)]


def _unfilled(setting: Any, place: tuple[int | str, ...] = ()) -> Iterator[tuple[int | str, ...]]:
    if isinstance(setting, dict | list):
        for key, each in setting.items() if isinstance(setting, dict) else enumerate(setting):
            yield from _unfilled(each, (*place, key))
    elif setting == FILL_IN:
        yield place


def read_settings(project: Path, notes: Notes | None = None) -> Settings:
    path = project / PROJECT_FILE
    if not path.is_file():
        raise RegiopopError(
            f"There is no {PROJECT_FILE} in {project}. "
            "Name the project's folder with -p, or start one with `regiopop init DIR`."
        )
    try:
        limit_bytes(path.stat().st_size, PROJECT_FILE)
        text = decode(path.read_bytes(), PROJECT_FILE, notes or Notes())
        # Text copied from a web page has no-break spaces, which YAML does not take for spaces.
        text = text.replace("\xa0", " ")
        _refuse_excess(text)
        document = yaml.load(text, _Loader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or error
        if "'\\t'" in str(problem):
            problem = "it has a tab. Indent with spaces"
        raise RegiopopError(f"{PROJECT_FILE}{line}: not valid YAML: {problem}.") from None
    if places := [_place(each, document) for each in _unfilled(document)]:
        raise RegiopopError(*(f"{PROJECT_FILE}, {each}: replace {FILL_IN}." for each in places))
    try:
        return Settings.model_validate(document or {})
    except ValidationError as error:
        raise RegiopopError(*problems_of(Settings, error, document, PROJECT_FILE)) from None
