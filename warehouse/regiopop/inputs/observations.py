"""Turn one input table's files into rows of `raw.observations`, with nobody counted twice."""

from collections import defaultdict
from typing import NamedTuple

import polars as pl

from regiopop.config.settings import Settings
from regiopop.files.sheet import FILE, ROW
from regiopop.geography.areas import Areas
from regiopop.geography.boundary_changes import BoundaryChanges
from regiopop.geography.places import with_codes
from regiopop.geography.zoning import Zoning
from regiopop.groups.absent import with_empty_events, with_empty_stocks
from regiopop.groups.sums import with_the_whole
from regiopop.inputs import checks
from regiopop.inputs.area_totals import check_area_totals
from regiopop.inputs.categories import with_categories
from regiopop.inputs.open_age import with_mortal_open_age
from regiopop.inputs.unknowns import prorate, set_apart, without_the_worlds_share
from regiopop.sources.cells import CELL, UNSTATED, cells_of, numbered, refuse_overlap
from regiopop.sources.cohort_tables import COHORT_TABLES, by_age_reached
from regiopop.sources.partitions import with_gaps, with_roles
from regiopop.sources.precedence import chosen_sources
from regiopop.sources.reading import Reading
from regiopop.sources.subtotals import sums_among
from regiopop.sources.tables import BETWEEN_GROUPS, SIGNED, Table
from regiopop.sources.totals import check_totals
from regiopop.support.errors import Problems, area_name, listing
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP


class Boundaries(NamedTuple):
    """The two ways in which a project may say how its zones have changed."""

    zoning: Zoning | None
    changes: BoundaryChanges | None


def _selections_joined(frames: list[pl.DataFrame]) -> list[pl.DataFrame]:
    """Make one source of the files of one Eurostat dataset, such as a file for each sex, unless
    they disagree."""
    by_rank: dict[int, list[pl.DataFrame]] = defaultdict(list)
    for frame in frames:
        by_rank[frame["rank"][0] if len(frame) else 0].append(frame)
    for rank, files in by_rank.items():
        if rank and len(files) > 1:
            cell = [*CELL, "reached"]
            cells = pl.concat(files).unique([*cell, "value"], keep="first", maintain_order=True)
            if cells.select(cell).n_unique() == len(cells):
                by_rank[rank] = [cells.with_columns(offer=pl.min("offer").over("reached"))]
    return [frame for files in by_rank.values() for frame in files]


def _without_strange_parents(
    cells: pl.DataFrame, table: Table, areas: Areas, notes: Notes
) -> pl.DataFrame:
    """Leave out the areas that the project does not know, if they are sums of others and the file
    has all the regions besides."""
    labels = set(cells["region"].drop_nulls().unique())
    strange = {label for label in labels - areas.code_set if not label.startswith(UNSTATED)}
    if not strange or not table.is_count or not labels >= set(areas.regions):
        return cells
    keys = [key for key in (*CELL, "reached") if key != "region"]
    found = set(sums_among(cells, "region", keys, proportional=True))
    # A parent of one region has just that region's numbers.
    rows = cells.group_by("region").agg(pl.col("value").sort())
    found |= set(
        rows.filter(pl.col("value").is_duplicated(), pl.col("value").list.sum() > 20)["region"]
    )
    if found := found & strange:
        message = f"{cells[FILE][0]}: left out, as sums of regions: {listing(sorted(found))}."
        notes.add("note", "rows_unused", message, table.name)
    return cells.filter(~pl.col("region").is_in(list(found)))


def _cells(
    readings: list[Reading], areas: Areas, boundaries: Boundaries, settings: Settings, notes: Notes
) -> pl.DataFrame:
    table, frames, problems = readings[0].table, [], Problems()
    zoning, changes = boundaries if table.is_count else (None, None)
    old = {*(zoning.old_only if zoning else ()), *(changes.dissolved if changes else ())}
    for number, reading in enumerate(readings, 1):
        with problems.gathered():
            rows = with_codes(reading, areas, old, notes)
            rows = by_age_reached(rows, table, settings) if table.name in COHORT_TABLES else rows
            cells = cells_of(rows, table)
            if zoning and len(cells):
                cells = zoning.converted(cells, table.kind == "events", notes)
            if changes and len(cells):
                cells = changes.restated(cells, table.kind == "events", notes)
            cells = _without_strange_parents(cells, table, areas, notes)
            checks.check_places(cells, table, areas)
            # Eurostat gives completed age and age reached in one file: two sources to choose from.
            # `offer` numbers the sources, and `rank` is 0 for the project's own files.
            offer = 2 * number + pl.col("reached").cast(pl.Int32) if reading.rank else 0
            frames.append(cells.with_columns(rank=reading.rank, offer=offer))
    problems.stop_if_any()
    cells = numbered(pl.concat(_selections_joined(frames)))
    own = cells.filter(pl.col("rank") == 0)
    if sum(not each.rank for each in readings) > 1 or own["reached"].n_unique() > 1:
        refuse_overlap(own)
    return chosen_sources(cells, table, notes) if cells["offer"].n_unique() > 1 else cells


def _without_gaps(cells: pl.DataFrame, open_age: int, notes: Notes) -> pl.DataFrame:
    """Users cannot mend Eurostat's stocks, so those that lack some ages count as missing."""
    gaps = with_gaps(cells.filter(pl.col("rank") > 0, pl.col("role") != "total"), open_age)
    if len(gaps):
        message = (
            f"{listing(gaps[FILE].unique().sort())}: stocks that lack some ages are left out, for "
            f"{listing(gaps['region'].unique().sort())} in {listing(gaps['year'].unique().sort())}."
        )
        notes.add("note", "rows_unused", message, "population")
    return cells.join(gaps, on="series", how="anti")


def _one_count_a_year(cells: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Keep each area's count that is nearest to the start of the year, and warn of the others."""
    elapsed = pl.col("elapsed").fill_null(0)
    cells = cells.with_columns(later=elapsed > elapsed.min().over("region", "year"))
    later = pl.col("later")
    date = (pl.col("year") + elapsed).filter(~later)
    alone = (elapsed > 0) & ~later & ((date.max() - date.min()).over("region") < 1)
    for rows, kind, what in (
        (later, "rows_unused", "is left out, for an earlier one of the same year"),
        (
            alone,
            "census_date",
            "has no second count to interpolate with, so it is taken as at the year's start",
        ),
    ):
        if len(found := cells.filter(rows)):
            message = (
                f"{found[FILE][0]}: the count of {listing(found['year'].unique().sort())} in "
                f"{listing(map(area_name, found['region'].unique().sort()))} {what}."
            )
            notes.add("warning", kind, message, "population")
    return cells.filter(~later)


def _note_missing(cells: pl.DataFrame, table: Table, notes: Notes) -> None:
    """Warn of missing cells, but not in Eurostat's files, which are full of them."""
    missing = cells.filter(pl.col("value").is_null(), pl.col("rank") == 0)
    for (file,), part in missing.group_by(FILE, maintain_order=True):
        message = (
            f"{file}: {len(part):,} cells are missing or suppressed, from row {part[ROW][0]} on. "
            "They are estimated from a total or a larger area; a flow without either is left out."
        )
        notes.add("warning", "cells_missing", message, table.name)


def observations(
    readings: list[Reading],
    areas: Areas,
    boundaries: Boundaries,
    settings: Settings,
    notes: Notes,
    totals: dict[str, pl.DataFrame],
) -> pl.DataFrame:
    """Combine a table's files, tell parts from totals, prorate the unknown and check the rest.
    For flows between countries, `totals` has the tables of emigration and immigration."""
    table = readings[0].table
    cells = with_categories(
        _cells(readings, areas, boundaries, settings, notes), table, areas, notes
    )
    cells, unknown = set_apart(cells, table)
    by_group = table.is_count and table.name not in BETWEEN_GROUPS and cells[GROUP].count() > 0
    if by_group and table.name == "population":
        cells = with_empty_stocks(cells, table, notes)
    _note_missing(cells, table, notes)
    with_parts = with_roles(cells, table)
    # A missing cell is not needed if other cells cover it, but its flag is still recorded.
    flagged = cells.filter(pl.col("value").is_null(), pl.col("flag") != ":")
    keys = ["series", "sex", "age_from", "age_until"]
    unused = flagged.join(with_parts, on=keys, how="anti", nulls_equal=True)
    cells = with_parts
    if table.is_count:
        if table.name not in SIGNED:
            check_area_totals(cells, readings, areas)
        amounts = unknown.group_by(series="within").agg(unknown=pl.sum("value"))
        excess = check_totals(cells, amounts, table, notes)
        unknown = pl.concat([unknown, excess], how="diagonal")
        unknown = unknown.with_columns(pl.col("^no_.*$").fill_null(False))
    unknown = without_the_worlds_share(cells, unknown, totals, areas)
    # Stayers take their share of those of unknown origin, so they are dropped only afterwards.
    cells = checks.counted_here(prorate(cells, unknown, table, areas, notes), table, notes)
    if table.name == "population" and any(each.rank for each in readings):
        cells = _without_gaps(cells, settings.open_age, notes)
    if not table.is_count:
        cells = cells.filter(pl.col("value").is_not_null() | (pl.col("rank") == 0))
    if table.name == "population" and cells["elapsed"].is_not_null().any():
        cells = _one_count_a_year(cells, notes)
    checks.check(cells, readings, settings)
    if table.name == "mortality_rates":
        cells = with_mortal_open_age(cells, notes)
    if by_group:
        cells = with_empty_events(cells, table, notes) if table.kind == "events" else cells
        cells = with_the_whole(cells, table, notes)
    as_probabilities = [each.file for each in readings if each.probabilities]
    return pl.concat([cells, unused.with_columns(role=pl.lit("total"))], how="diagonal").select(
        pl.lit(table.name).alias("input_table"),
        *CELL,
        "reached",
        "value",
        "lower_value",
        "role",
        "prorated",
        "flag",
        published=pl.col("rank") > 0,
        of_cohort=pl.col("reached") & pl.col(FILE).is_in(as_probabilities),
        file=FILE,
        row=ROW,
    )
