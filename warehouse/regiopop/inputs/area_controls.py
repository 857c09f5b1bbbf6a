"""The table `controls`, as one rule for each scenario that it holds to a plan."""

import json
from typing import Any

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.geography.areas import SYSTEM, Areas
from regiopop.labels.dictionary import TOTAL, fold, meaning
from regiopop.scenarios.ancestors import ancestors_of, defined_in, method_of
from regiopop.scenarios.cells import areas_of
from regiopop.sources.cells import cells_of
from regiopop.sources.reading import Reading
from regiopop.sources.tables import CONTROLS
from regiopop.support.errors import RegiopopError, listing, suggestion
from regiopop.support.notes import Notes
from regiopop.support.paths import PROJECT_FILE
from regiopop_engine.core.grid import NO_LIMIT

_MEASURES = ("population", "households", "dwellings", "labour_force")


def _places(areas: Areas) -> dict[str, dict[str, Any]]:
    """What a control may be for: the system, a type that one typology has, or any area."""
    types = areas.types.group_by("typology", "type").agg(pl.col("region").sort())
    types = types.filter(pl.col("type").is_unique())
    within = areas.hierarchy.group_by("area").agg(pl.col("region").unique().sort())
    levels = dict.fromkeys(areas.countries, "country") | dict.fromkeys(areas.regions, "region")
    return {
        SYSTEM: {"level": SYSTEM, "regions": sorted(areas.regions)},
        **{
            name: {"level": "type", "typology": of, "regions": own}
            for of, name, own in types.rows()
        },
        **{
            area: {"level": levels.get(area, "parent"), "regions": own}
            for area, own in within.rows()
        },
    }


def _checked(
    readings: list[Reading], settings: Settings, areas: Areas, places: dict[str, Any]
) -> pl.DataFrame:
    def code(label: str) -> str:
        everywhere = SYSTEM if meaning("any", label) == TOTAL else label
        return label if label in places else areas.code_of(label) or everywhere

    rows = pl.concat((each.rows for each in readings), how="diagonal")
    rows = rows.with_columns(
        pl.col("region").replace({each: code(each) for each in rows["region"].unique()}),
        pl.col("category").replace(
            {e: fold(e).replace(" ", "_") for e in rows["category"].unique()}
        ),
    )
    rows, base, step = cells_of(rows, readings[0].table), settings.first_year, settings.step
    year, known = pl.col("year"), defined_in(settings)
    for column, allowed, what in (
        ("region", places, "area"),
        ("category", _MEASURES, "measure"),
        ("scenario", known, "scenario"),
    ):
        refuse(
            rows.filter(~pl.col(column).is_in(list(allowed))),
            lambda row, column=column, allowed=allowed, what=what: (  # type: ignore[misc]
                f"unknown {what} '{row[column]}'. {suggestion(row[column], allowed)}"
            ),
        )
    refuse(
        rows.filter(pl.col("value").is_null()),
        "a control needs a value. Fill it in, or remove the row.",
    )
    refuse(
        rows.filter(year > base, (year - base) % step != 0),
        lambda row: (
            f"year {row['year']} is between steps, which end in {base + step}, {base + 2 * step} and so "
            "on. Give controls for those years, or use `step: 1`."
        ),
    )
    return rows


def control_rules(
    readings: list[Reading], settings: Settings, areas: Areas, notes: Notes
) -> dict[str, dict[str, Any]]:
    """By scenario, a row of `raw.rules`. An area's measure follows the nearest scenario that has
    rows for it, or else the rows for all."""
    readings, rules, defined = (
        [each for each in readings if each.table.name == CONTROLS],
        {},
        defined_in(settings),
    )
    places = _places(areas) if readings else {}
    rows = _checked(readings, settings, areas, places) if readings else None
    if rows is not None:
        is_used = (pl.col("year") > settings.first_year) & (settings.end_year is not None)
        if len(unused := rows.filter(~is_used)):
            message = (
                f"{unused[FILE][0]}: the controls of {listing(unused['year'].unique().sort(), 3)} are "
                "not used, as those years are not projected."
            )
            notes.add("warning", "rows_unused", message, CONTROLS)
        rows = rows.filter(is_used)
    for name in settings.scenarios:
        chain = ancestors_of(name, settings)
        source = next(filter(None, (defined[each].control_migration for each in chain)), None)
        distance = pl.col("scenario").replace_strict(chain, range(len(chain)), default=len(chain))
        own = None if rows is None else rows.filter(pl.col("scenario").is_in(chain).fill_null(True))
        if own is None or own.is_empty():
            if defined[name].control_migration:
                message = f"{name}: `control_migration` changes nothing, as it has no controls."
                notes.add("warning", "rule_idle", message, CONTROLS, name)
            continue
        if method_of(name, settings) == "top_down":
            raise RegiopopError(
                f"{PROJECT_FILE}, scenarios.{name}: `method: top_down` cannot follow the controls in "
                f"{own[FILE][0]}. Use `method: movement`, or national_controls."
            )
        own = own.filter(distance == distance.min().over("region", "category")).sort(
            "region", "category", "year"
        )
        series = own.group_by("region", "category", maintain_order=True).agg("year", "value").rows()
        controls = [
            {"area": area, "measure": measure, "years": years, "values": values, **places[area]}
            for area, measure, years, values in series
        ]
        regions = sorted({region for each in controls for region in each["regions"]})
        rules[name] = {
            "component": CONTROLS,
            "stated_in": f"{own[FILE][0]}, from row {own.select(pl.min(ROW)).item()}",
            "regions": regions,
            "age_from": 0,
            "age_until": NO_LIMIT,
            "setting": CONTROLS,
            "details": json.dumps({CONTROLS: controls, "control_migration": source}),
            "areas": areas_of(regions, None, areas),
            "distance": 0,
        }
    return rules
