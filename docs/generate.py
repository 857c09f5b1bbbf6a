"""Write the pages that come from the project file's schema: `make docs`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from regiopop.config.schema import schema_text

_HEAD = """<!-- Written by docs/generate.py. Change the settings' docstrings, and run `make docs`. -->
# The project file

Every setting of `regiopop.yml`. An unknown key is an error. Codes stay text, so `NO` and `01` need no
quotes, and one item may stand in place of a list. [Write scenarios](how-to/write-scenarios.md),
[Read your own files](how-to/read-your-files.md) and the [other pages](README.md) show their use.

[`regiopop.schema.json`](regiopop.schema.json) lets an editor complete and check the file. `init` puts
it into the project, and the file's first line points to it. After an upgrade, run
`regiopop schema > regiopop.schema.json`.
"""
_WORDS = {"integer": "whole number", "boolean": "true or false", "string": "text", "null": None}
_RULES = ("Fertility", "Mortality", "InternalMigration", "Emigration", "Immigration")
_RULES += ("NetMigration", "Activity")

Node = dict[str, Any]


def _kinds(node: Node) -> Iterator[str]:
    if "$ref" in node:
        name = node["$ref"].split("/")[-1]
        yield f"[{name}](#{name.lower()})"
    elif "anyOf" in node:
        yield from (kind for each in node["anyOf"] for kind in _kinds(each))
    elif "enum" in node or "const" in node:
        yield from (f"`{value}`" for value in node.get("enum") or [node["const"]])
    elif node["type"] == "array":
        yield from _kinds(node["items"]) if "$ref" in node.get("items", {}) else ()
        yield "pair" if "prefixItems" in node else "list"
    elif node["type"] == "object":
        yield "{key: value}"
        value = node.get("additionalProperties")
        yield from (k for k in _kinds(value) if k[0] == "[") if isinstance(value, dict) else ()
    elif word := "text" if isinstance(node["type"], list) else _WORDS.get(node["type"], "number"):
        yield word


def _table(title: str, section: Node, skipped: Node) -> Iterator[str]:
    yield f"\n## {title}\n"
    if description := section.get("description"):
        yield f"{description}\n"
    yield "| Key | Takes | Default | Meaning |\n|---|---|---|---|"
    for key, node in section["properties"].items():
        if skipped.get(key) != node:
            default = json.dumps(node["default"]).strip('"') if "default" in node else ""
            default = "required" if key in section.get("required", ()) else default
            meaning = " ".join(node["description"].split())
            yield f"| `{key}` | {', '.join(dict.fromkeys(_kinds(node)))} | {default} | {meaning} |"


def reference() -> str:
    schema = json.loads(schema_text())
    sections = schema["$defs"]
    first, *others = (sections[name]["properties"] for name in _RULES)
    shared = {key: node for key, node in first.items() if all(e.get(key) == node for e in others)}
    lines = [_HEAD.rstrip(), *_table("Top level", schema, {})]
    of_scenarios = ("Scenario", "Uncertainty", "Variation", "Replacement", "Where")
    for name in [*sorted(sections.keys() - {*_RULES, *of_scenarios}), *of_scenarios]:
        lines += _table(name, sections[name], {})
    lines += _table("Every rule", {"properties": shared}, {})
    for name in _RULES:
        lines += _table(name, sections[name], shared)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("regiopop.schema.json").write_text(schema_text(), encoding="utf-8")
    Path(__file__).with_name("project-file.md").write_text(reference(), encoding="utf-8")
