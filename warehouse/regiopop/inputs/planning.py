"""Check that households, dwellings and special populations have what they need."""

import json

import polars as pl

from regiopop.config.settings import Settings
from regiopop.inputs.checked_tables import CheckedTables
from regiopop.sources.tables import CONTROLS, SPECIAL
from regiopop.support.errors import RegiopopError, listing
from regiopop.support.notes import Notes
from regiopop.support.paths import PROJECT_FILE

_COUNTED = ("households", "institutional_population", "dwellings", SPECIAL)
_HEADS = ("households", "headship_rates")
_MADE_FROM: dict[str, list[tuple[str, ...]]] = {
    "households": [_HEADS],
    "dwellings": [_HEADS, ("dwellings",)],
}


def categories_of(tables: CheckedTables) -> dict[str, list[str]]:
    """The household types and the measures, by the component of the rules that may name them."""

    def named(*names: str) -> list[str] | None:
        columns = [tables.with_groups(name)["category"] for name in names if name in tables]
        return sorted(pl.concat(columns).drop_nulls().unique()) if columns else None

    found = {
        "headship": named("headship_rates", "households"),
        "prevalence": named("prevalence_rates"),
    }
    return {component: labels for component, labels in found.items() if labels is not None}


def check_measures(tables: CheckedTables, rules: pl.DataFrame) -> None:
    """Refuse a control of what the project has no table for. The engine finds gaps by region."""
    for stated_in, details in (
        rules.filter(component=CONTROLS).select("stated_in", "details").rows()
    ):
        for control in json.loads(details)[CONTROLS]:
            for any_of in _MADE_FROM.get(control["measure"], ()):
                if not any(name in tables for name in any_of):
                    raise RegiopopError(
                        f"{stated_in}: the control of {control['measure']} in {control['area']} "
                        f"needs {' or '.join(any_of)}. Add that table, or control the population."
                    )


def check_planning(
    tables: CheckedTables, settings: Settings, scenarios: pl.DataFrame, notes: Notes
) -> None:
    if SPECIAL in tables and len(refused := scenarios.filter(method="top_down")):
        raise RegiopopError(
            f"{PROJECT_FILE}: `method: top_down` cannot keep a {SPECIAL} apart, in "
            f"{listing(refused['scenario'])}. Use `method: movement` or `transition`."
        )
    if not any(name in tables for name in _HEADS):
        stated = ["institutional_share_from"] * (
            "institutional_share_from" in settings.model_fields_set
        )
        if idle := [*(name for name in _COUNTED[1:3] if name in tables), *stated]:
            message = (
                f"{listing(idle)}: not used, as there are neither households nor headship_rates."
            )
            notes.add("warning", "rows_unused", message, "headship")
    last = tables.stock_dates.select(pl.max("year")).item()
    for name in (each for each in _COUNTED if each in tables):
        observed = tables[name].filter(pl.col("scenario").is_null())
        # A table that has only later years is used all the same, with the last population.
        if len(later := observed.filter(pl.col("year") > last, pl.min("year") <= last)):
            remedy = (
                "name a scenario in a column `scenario`"
                if name == SPECIAL
                else "give them as `controls`"
            )
            message = (
                f"{later['file'][0]}: {name} of {listing(later['year'].unique().sort(), 3)} is not used, as "
                f"there is no population after {last}."
                + f" To assume them, {remedy}."
                * (name != "institutional_population")
            )
            notes.add("warning", "future_unused", message, name)
