"""Counts for future years. Those that name a scenario are its assumption, and others are unused."""

import json
from collections import defaultdict
from typing import Any

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.geography.areas import Areas
from regiopop.inputs.checked_tables import CheckedTables
from regiopop.inputs.parts import may_be_a_part
from regiopop.scenarios.ancestors import ancestors_of
from regiopop.support.errors import listing
from regiopop.support.notes import Notes
from regiopop_engine.assumptions.schedules import FROM_REST, REST_OF_COUNTRY
from regiopop_engine.core.grid import GROUP, NO_LIMIT, WORLD

ASSUMED = "assumed"
# The component that each table's rows with a scenario give.
_COMPONENTS = {
    "net_migration": "net_migration",
    "immigration": "immigration",
    "internal_migration": FROM_REST,
}
_REMEDIES = {
    "immigration": "To assume them, name a scenario in a column `scenario`.",
    "net_migration": "To assume them, name a scenario in a column `scenario`.",
    "internal_migration": (
        "To assume arrivals from the rest of the country, name a scenario in a column `scenario`. "
        "Other moves take rates, or a scenario's rule."
    ),
    **dict.fromkeys(
        ("births", "deaths", "emigration"),
        "To assume them, give a scenario rates, a rule or national_controls.",
    ),
    "international_migration": "To assume them, give a scenario a rule on emigration.",
}
_YEAR, _NAMED = pl.col("year"), pl.col("scenario").is_not_null()


def _rows(tables: CheckedTables, name: str) -> pl.DataFrame:
    return tables.with_groups(name).rename({"file": FILE, "row": ROW})


def _span(rows: pl.DataFrame) -> str:
    first, last = rows["year"].sort()[[0, -1]]
    return str(first) if first == last else f"{first}-{last}"


def _files(rows: pl.DataFrame) -> str:
    return listing(rows[FILE].unique().sort())


def note_unused(tables: CheckedTables, settings: Settings, notes: Notes) -> None:
    """Name the counts without a scenario that lie after the last population."""
    last_stock = tables.stock_dates.select(pl.max("year")).item()
    first = max(last_stock, settings.first_year, settings.reference_period[1] + 1)
    for name in (each for each in _REMEDIES if each in tables):
        observed = ~pl.col("published") & ~_NAMED
        if tables.last_years(name).filter(observed, first <= _YEAR).is_empty():
            continue
        own = _rows(tables, name).filter(observed, pl.col("interval").is_null())
        # An area with nothing earlier takes its base rates from its first year.
        earliest = _YEAR.min().over("region", "origin", "destination")
        if len(unused := own.filter(first <= _YEAR, earliest < _YEAR)):
            message = (
                f"{_files(unused)}: {name} of {_span(unused)} is not used, as there is no "
                f"population after {last_stock}. {_REMEDIES[name]}"
            )
            # The events of the last stock's year are often published before the next stock is.
            later = (unused["year"] > first).any()
            notes.add("warning" if later else "note", "future_unused", message, name)


def _check(
    rows: pl.DataFrame, name: str, tables: CheckedTables, settings: Settings, areas: Areas
) -> None:
    origin = pl.col("origin")
    refuse(
        rows.filter(pl.col("value").is_null()),
        "a row that names a scenario needs a value. Fill it in, with 0 if it is zero.",
    )
    if name == "internal_migration":
        refuse(
            rows.filter((origin != REST_OF_COUNTRY) | pl.col("interval").is_not_null()),
            "of internal_migration, only a year's arrivals from the rest of the country can name "
            "a scenario. Give other moves in internal_migration_rates, or as a rule.",
        )
        refuse(
            rows.filter(pl.lit(not may_be_a_part(tables, areas, settings))),
            "these arrivals can only come from the rest of the country. If the regions are a part "
            "of it, set `geography: {part_of_country: true}`. If not, use a rule.",
        )
    if name == "immigration" and tables.keys() & {"international_migration", "destination_shares"}:
        refuse(
            rows.filter(origin.is_null() & pl.lit(len(areas.countries) > 1)),
            "immigrants from the modelled countries follow from their emigration, so a scenario "
            f"can assume only the others. Give those, with the origin `{WORLD}`.",
        )
    form = pl.struct("origin", "reached")
    refuse(
        rows.filter(form.n_unique().over("scenario", GROUP, "year") > 1),
        "a scenario's rows of one year must all have the same origin, and all `age` or all "
        "`age_reached`. Keep one form.",
    )


def _without_totals(rows: pl.DataFrame, groups: list[str]) -> pl.DataFrame:
    """Leave out the rows for all groups together, in the years in which each has its own."""
    named = pl.col(GROUP).drop_nulls().n_unique().over("scenario", "year")
    is_total = pl.col(GROUP).is_null() & (named > 0)
    refuse(
        rows.filter(is_total, named < len(groups)),
        "a scenario has a total here, beside rows for only some of the groups. Give each group "
        "its rows, or leave the total out.",
    )
    return rows.filter(~is_total)


def _rule(rows: pl.DataFrame, name: str, scenario: str, areas: Areas) -> dict[str, Any]:
    named = rows.select(area=pl.coalesce("region", "destination"))
    regions = areas.hierarchy.join(named, on="area", how="semi").unique("region").sort("region")
    first = rows.sort(FILE, ROW).row(0, named=True)
    of_group = {GROUP: first[GROUP]} if first[GROUP] else {}
    return {
        "component": _COMPONENTS[name],
        "stated_in": f"{first[FILE]}, from row {first[ROW]}",
        "regions": regions["region"].to_list(),
        "age_from": 0,
        "age_until": NO_LIMIT,
        "setting": ASSUMED,
        "details": json.dumps({ASSUMED: _span(rows), "given_for": scenario} | of_group),
        **of_group,
        "areas": regions["country"].to_list(),
    }


def assumed_rules(
    tables: CheckedTables, settings: Settings, areas: Areas, groups: list[str], notes: Notes
) -> dict[str, list[dict[str, Any]]]:
    """For each scenario, a row of `raw.rules` for each table in which it assumes numbers."""
    rules: dict[str, list[dict[str, Any]]] = defaultdict(list)
    base = settings.first_year
    for name in (each for each in _COMPONENTS if each in tables):
        if tables.last_years(name).filter(_NAMED).is_empty():
            continue
        rows = _rows(tables, name).filter(_NAMED, pl.col("role") != "total")
        _check(rows, name, tables, settings, areas)
        rows = _without_totals(rows, groups)
        if len(past := rows.filter(base > _YEAR)):
            message = (
                f"{_files(past)}: {name} of {_span(past)} names a scenario, but is before base_year "
                f"{base}, so it is not used. Leave `scenario` empty in rows that are observed."
            )
            notes.add("warning", "rows_unused", message, name)
        run = {each for listed in settings.scenarios for each in ancestors_of(listed, settings)}
        for (scenario,), own in rows.filter(base <= _YEAR).group_by(
            "scenario", maintain_order=True
        ):
            # The rows for all groups come first, so that a group's own replace its share.
            parts = own.sort(GROUP).partition_by(GROUP, maintain_order=True)
            rules[scenario] += [_rule(part, name, scenario, areas) for part in parts]
            what = f"{_files(own)}: {scenario} assumes {name} for {_span(own)}"
            if scenario not in run or not settings.end_year:
                message = f"{what}, but is not run. List it under `scenarios`, with an end_year."
                notes.add("warning", "rows_unused", message, name)
            elif (own["year"] < settings.final_year - 1).all():
                message = f"{what}. Its last numbers hold from then on, unless you add later rows."
                notes.add("warning", "assumed_migrants", message, name, scenario)
            else:
                notes.add("note", "assumed_migrants", f"{what}.", name, scenario)
    return rules
