"""Check `national_controls`, and assign its rows to the scenarios that run top-down."""

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.geography.areas import Areas, refuse_unknown
from regiopop.geography.places import with_codes
from regiopop.labels.dictionary import fold
from regiopop.sources.cells import describe_cell
from regiopop.sources.reading import Reading
from regiopop.support.errors import area_name, listing, suggestion
from regiopop.support.notes import Notes
from regiopop_engine.cohort_component.top_down.controls import CONTROLS
from regiopop_engine.core.grid import NO_LIMIT, SEXES

TABLE = "national_controls"
_COMPONENTS = ("births", "deaths", "immigration", "emigration", "net_migration")
_OF_EUROSTAT = {"lbirth": "births", "death": "deaths", "nmigrat": "net_migration"}
_SERIES = ["scenario", "region", "year", "component", "sex"]


def _checked(rows: pl.DataFrame, settings: Settings, areas: Areas) -> pl.DataFrame:
    words = {label: fold(label).replace(" ", "_") for label in rows["component"].unique()}
    rows = rows.with_columns(pl.col("component").replace(words).replace(_OF_EUROSTAT))
    component, low, until = pl.col("component"), pl.col("age_from"), pl.col("age_until")
    scenarios = ["status_quo", *settings.scenarios]
    refuse_unknown(rows, "region", areas.countries, "country")
    refuse(
        rows.filter(~component.is_in(_COMPONENTS)),
        lambda row: (
            f"component '{row['component']}' cannot be controlled. "
            f"{suggestion(row['component'], _COMPONENTS)} Leave other rows out with `where`."
        ),
    )
    refuse(
        rows.filter(~pl.col("scenario").is_in(scenarios)),
        lambda r: f"there is no scenario '{r['scenario']}'. {suggestion(r['scenario'], scenarios)}",
    )
    refuse(
        rows.filter(pl.col("value") < 0, component != "net_migration"),
        lambda row: f"value {row['value']:g} is negative, which {row['component']} cannot be.",
    )
    refuse(
        rows.filter(~pl.col("sex").is_in(SEXES) | (low < 0)),
        "a control cannot be of unknown sex or age. Give the total instead.",
    )
    refuse(
        rows.filter((low > 0) | (until < NO_LIMIT), settings.step > 1),
        "a year's age_reached fits no five-year cohort. Give totals, or use `step: 1`.",
    )
    cell, series = [*_SERIES, "age_from", "age_until"], [*_SERIES, "width"]
    rows = rows.with_columns(width=until - low).sort(cell, maintain_order=True)
    refuse(
        rows.filter(low < until.shift().over(series)),
        lambda row: (
            f"{row['component']} of {describe_cell(row)} is also in another row. Remove one, or "
            "choose a variant under `sources:`, with `where`."
        ),
    )
    # Ages beyond the project's last cohort are part of it.
    last = settings.open_age + settings.step
    beyond = (low >= last) & (until == NO_LIMIT).any().over(_SERIES)
    refuse(
        rows.filter(~beyond, until > last, until < NO_LIMIT),
        lambda row: (
            f"{describe_cell(row)} is only part of the last cohort, {last}+. Give all of it."
        ),
    )
    rows = rows.with_columns(
        age_from=pl.when(beyond).then(last).otherwise(low),
        age_until=pl.when(beyond).then(NO_LIMIT).otherwise(until),
    )
    return rows.group_by(cell).agg(pl.sum("value"), pl.first(FILE, ROW))


def control_table(
    readings: list[Reading], settings: Settings, areas: Areas, scenarios: pl.DataFrame, notes: Notes
) -> pl.DataFrame:
    """Give each top-down scenario its controls. For a country, year and component, its own rows
    replace those that it inherits."""
    if not readings:
        return CONTROLS.to_frame()
    kept = [*_SERIES, "age_from", "age_until", "value", FILE, ROW]
    rows = pl.concat(with_codes(each, areas, set(), notes).select(kept) for each in readings)
    rows = _checked(rows.drop_nulls("value"), settings, areas)
    files = listing(each.file for each in readings)
    inside = rows.filter(pl.col("year").is_between(settings.first_year, settings.final_year - 1))
    takers = scenarios.filter(method="top_down")
    if len(others := scenarios.filter(pl.col("method") != "top_down")["scenario"]):
        message = f"{files}: only `method: top_down` meets controls, so not {listing(others)}."
        notes.add("note" if len(takers) else "warning", "controls_unused", message, TABLE)
    if inside.is_empty():
        notes.add("warning", "controls_unused", f"{files}: has no row for a projected year.", TABLE)
    if (inside["value"] % 1 != 0).any():
        notes.add("warning", "rounded", f"{files}: fractions are rounded to whole persons.", TABLE)
    distance = pl.col("ancestors").list.len()
    sources = takers.select("ancestors", taker="scenario", distance=pl.int_ranges(distance + 1))
    sources = sources.with_columns(scenario=pl.concat_list("ancestors", pl.lit(None, pl.String)))
    nearest = pl.min("distance").over("taker", "region", "year", "component")
    dealt = (
        sources.explode("scenario", "distance")
        .join(inside, on="scenario", nulls_equal=True)
        .filter(pl.col("distance") == nearest)
        .with_columns(scenario="taker", country="region")
    )
    for (name,), own in dealt.group_by("scenario"):
        components = listing(own["component"].unique().sort())
        countries = listing(map(area_name, own["country"].unique().sort()))
        message = (
            f"{name}: national_controls set the {components} of {countries} in {min(own['year'])}-"
            f"{max(own['year'])}, whatever its rules say. Other counts come from the model."
        )
        notes.add("note", "controlled", message, TABLE, name)
    return dealt.select(CONTROLS.names()).cast(CONTROLS).sort(CONTROLS.names())
