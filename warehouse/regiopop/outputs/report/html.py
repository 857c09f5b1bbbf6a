"""Put the page, the charting library and the data into one file."""

import base64
import gzip
import json
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from regiopop.database.forecast import in_words, roles
from regiopop.database.query import chosen_scenarios, has_table, reading
from regiopop.outputs.report import background, evidence
from regiopop.outputs.report.boundaries import outlines
from regiopop.outputs.report.series import OBSERVED, Series
from regiopop.outputs.writing import replacing
from regiopop.support.errors import RegiopopError

_PAGE = files("regiopop.outputs.report") / "page"
_SCRIPTS = (
    "format.js",
    "charts.js",
    "map.js",
    "tables.js",
    "checks.js",
    "areas.js",
    "saving.js",
    "main.js",
)


def _content(folder: Path, scenarios: Sequence[str]) -> dict[str, Any]:
    with reading(folder) as warehouse:
        if not has_table(warehouse, "results", "intervals"):
            raise RegiopopError(
                "An earlier release built this warehouse. Run `regiopop build` first."
            )
        names = chosen_scenarios(warehouse, scenarios)
        forecast, constant = roles(warehouse)
        # The page opens on the first scenario.
        names = names if scenarios else sorted(names, key=lambda name: name != forecast)
        said = in_words(
            forecast, constant if constant in names else None, chosen_scenarios(warehouse, [])
        )
        projects = warehouse.sql("from scenario.years where starts_step").fetchall()
        named_observed = warehouse.sql("from results.runs where scenario = 'observed'").fetchall()
        if projects and OBSERVED in names and not named_observed:
            raise RegiopopError("Every report shows the observed years. Name only projections.")
        content = Series(warehouse, names if projects else []).as_json()
        areas = background.areas(warehouse)
        regions = {area["code"]: area["name"] for area in areas if area["level"] == "region"}
        for scenario in content["scenarios"] if projects else ():
            scenario |= background.of_scenario(warehouse, scenario["name"], len(regions))
        content |= background.of_project(warehouse, folder) | evidence.of_areas(warehouse, names)
    shown = {None, OBSERVED, *names}
    content["notes"] = [note for note in content["notes"] if note["scenario"] in shown]
    return content | {
        "roles": said.replace("`", ""),
        "areas": areas,
        "map": outlines(folder, regions),
    }


def write_report(folder: Path, to: Path, scenarios: Sequence[str], title: str | None) -> None:
    """Write the report. Its data is compressed, which also keeps users' text out of the markup."""
    found = _content(folder, scenarios)
    content = json.dumps(found, separators=(",", ":"), allow_nan=False)
    plotly = files("plotly") / "package_data" / "plotly.min.js"
    scripts = [plotly, *(_PAGE / name for name in _SCRIPTS)]
    template = Environment(autoescape=True).from_string((_PAGE / "page.html").read_text("utf-8"))
    page = template.render(
        title=title or f"Population{' projection' * found['projected']}: {folder.resolve().name}",
        style=Markup((_PAGE / "page.css").read_text("utf-8")),
        scripts=[Markup(script.read_text("utf-8")) for script in scripts],
        data=base64.b64encode(gzip.compress(content.encode(), 6, mtime=0)).decode(),
    )
    with replacing(folder, [to]) as (partial,):
        partial.write_text(page, encoding="utf-8")
