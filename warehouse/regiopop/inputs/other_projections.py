"""Check `other_projections`, and put its rows on cells that the project's own can be summed to."""

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.geography.areas import Areas
from regiopop.geography.places import with_codes
from regiopop.inputs.project_files import Inputs
from regiopop.sources.cells import UNSTATED, cells_of, describe_cell, numbered, refuse_overlap
from regiopop.sources.partitions import with_roles
from regiopop.sources.tables import BOUNDARY_CHANGES, OTHER_PROJECTIONS, TABLES
from regiopop.support.errors import area_suggestion, listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import NO_LIMIT, SEXES

_ROWS = pl.Schema(
    {
        **dict.fromkeys(("name", "region", "sex"), pl.String()),
        **dict.fromkeys(("year", "age_from", "age_until"), pl.Int32()),
        "value": pl.Float64(),
    }
)
_AREA = ["name", "year", "region"]
_SERIES = [*_AREA, "sex"]
_LOW, _UNTIL = pl.col("age_from"), pl.col("age_until")


def _warn_left_out(rows: pl.DataFrame, why: str, notes: Notes) -> None:
    for (name,), own in rows.sort("name", FILE, ROW).group_by("name", maintain_order=True):
        first, others = own.row(0, named=True), len(own) - 1
        more = f", with {others:,} more like it" * bool(others)
        message = (
            f"{first[FILE]}, row {first[ROW]} ({name}, {describe_cell(first)}) is not "
            f"compared{more}: {why}"
        )
        notes.add("warning", "not_compared", message, OTHER_PROJECTIONS)


def _cells(inputs: Inputs, areas: Areas, notes: Notes) -> pl.DataFrame:
    """The cells that have a value and a known area, sex and age."""
    frames = []
    for reading in inputs.other_projections:
        rows = with_codes(reading, areas, set(), notes)
        unplaced = pl.col("region").str.starts_with(UNSTATED)
        refuse(
            rows.filter(~pl.col("region").is_in(areas.codes), ~unplaced),
            lambda row: (
                f"unknown region '{row['region']}'. {area_suggestion(row['region'], areas.codes)} "
                "Under `sources:`, `recode` it to an area of the project, or leave it out with "
                "`where`."
            ),
        )
        frames.append(cells_of(rows, reading.table))
    cells = numbered(pl.concat(frames))
    refuse_overlap(cells)
    cells = cells.with_columns(name="scenario", scenario=pl.lit(None, pl.String))
    known = pl.col("region").is_in(areas.codes) & pl.col("sex").is_in(SEXES).fill_null(True)
    known &= (_LOW >= 0) & pl.col("value").is_not_null()
    why = "its value is missing, or its place, sex or age is unknown."
    _warn_left_out(cells.filter(~known, pl.col("value").ne_missing(0)), why, notes)
    return cells.filter(known)


def _finest(cells: pl.DataFrame, areas: Areas, notes: Notes) -> pl.DataFrame:
    """Leave out the totals over ages, sexes and areas, so that nobody is counted twice."""
    cells = with_roles(numbered(cells, "name", "sex"), TABLES[OTHER_PROJECTIONS])
    sexed, part = pl.col("sex").is_not_null(), pl.col("role") == "part"
    # Ages for both sexes may stand beside a total for each sex. The set with more cells is used.
    by_sex = ((part & sexed).sum() >= (part & ~sexed).sum()).over(_AREA)
    one_sex = pl.col("sex").drop_nulls().n_unique().over(_AREA) == 1
    cells = cells.with_columns(
        kept=part & (sexed == by_sex),
        wider=((pl.col("role") == "margin") & (sexed == by_sex)) | (one_sex & by_sex & ~sexed),
    )
    members = areas.hierarchy.select("depth", member="region", region="area")
    lowest = pl.col("depth") == pl.max("depth").over("name", "year", "member")
    given = cells.select(_AREA).unique().join(members, on="region").with_columns(lowest=lowest)
    given = given.group_by(_AREA).agg(whole=pl.all("lowest"), partly=pl.any("lowest"))
    cells = cells.join(given, on=_AREA)
    _warn_left_out(
        cells.filter(pl.when("whole").then("wider").otherwise("partly")),
        "it is a total, and the finer rows beside it are used though they do not make it up. "
        "To compare both, give the totals another `name`.",
        notes,
    )
    return cells.filter("kept", "whole")


def _on_common_ages(cells: pl.DataFrame, settings: Settings, notes: Notes) -> pl.DataFrame:
    """Sum their ages up to the finest groups that begin and end where the project's do."""
    bounds = [*range(0, settings.open_age + 1, settings.step), NO_LIMIT]
    begins = _LOW.is_in(bounds) | _LOW.ne_missing(_UNTIL.shift().over(_SERIES))
    groups = (
        cells.sort(*_SERIES, "age_from")
        .with_columns(group=begins.cum_sum())
        .group_by("group")
        .agg(pl.first(*_SERIES, FILE, ROW), _LOW.min(), _UNTIL.max(), pl.sum("value"))
    )
    fits = _LOW.is_in(bounds) & _UNTIL.is_in(bounds)
    why = (
        "those ages are only a part of the project's age groups. Add the ages that are missing, "
        "even if they have nobody."
    )
    _warn_left_out(groups.filter(~fits), why, notes)
    return groups.filter(fits)


def _note_years(rows: pl.DataFrame, settings: Settings, counted: set[int], notes: Notes) -> None:
    steps = range(settings.first_year, settings.final_year + 1, settings.step)
    known = counted | set(steps if settings.end_year else ())
    for name, years in rows.group_by("name").agg(pl.col("year").unique()).sort("name").rows():
        if unmatched := sorted(set(years) - known):
            message = (
                f"{name} has nothing to be compared with in {listing(unmatched)}: the project has "
                "neither a population nor a projection then. Check the years, `step` and `end_year`."
            )
            nothing = len(unmatched) == len(years)
            notes.add("warning" if nothing else "note", "not_compared", message, OTHER_PROJECTIONS)


def _note_doubts(cells: pl.DataFrame, inputs: Inputs, notes: Notes) -> None:
    """Warn where their people may not be those of the same day, or of the same ground."""
    if len(later := cells.filter(pl.col("elapsed").is_not_null())):
        message = (
            f"{later[FILE][0]}: its populations are of another day than the project's, and are "
            "compared with those of the last stock date before it."
        )
        notes.add("warning", "compared_as_given", message, OTHER_PROJECTIONS)
    for changes in (each.rows for each in inputs.readings if each.table.name == BOUNDARY_CHANGES):
        changed = changes.unpivot(["old_region", "new_region"], index="year").select(
            region="value", changed=pl.col("year").cast(pl.Int32)
        )
        earlier = cells.join(changed, on="region").filter(pl.col("year") < pl.col("changed"))
        if len(earlier):
            message = (
                f"{listing(earlier['name'].unique().sort())}: begins before the boundaries of "
                f"{listing(earlier['region'].unique().sort())} changed, and is not restated. Check "
                "that it is on today's boundaries."
            )
            notes.add("warning", "compared_as_given", message, OTHER_PROJECTIONS)


def other_projections(
    inputs: Inputs, settings: Settings, areas: Areas, stock_dates: pl.DataFrame, notes: Notes
) -> pl.DataFrame:
    """A row for each cell to compare. Within a name and year, no two cells overlap."""
    if not inputs.other_projections or (cells := _cells(inputs, areas, notes)).is_empty():
        return _ROWS.to_frame()
    _note_doubts(cells, inputs, notes)
    rows = _on_common_ages(_finest(cells, areas, notes), settings, notes)
    _note_years(rows, settings, set(stock_dates.drop_nulls("value")["year"]), notes)
    return rows.select(_ROWS.names()).cast(_ROWS).sort(_ROWS.names())
