"""Long tables leave out the cells in which a small group has nobody. Those are put back as zeros."""

import polars as pl

from regiopop.files.sheet import FILE
from regiopop.sources.cells import AGES, SERIES, UNSTATED, describe_cell, numbered
from regiopop.sources.tables import Table
from regiopop.support.notes import Notes
from regiopop_engine.core.grid import GROUP, NO_LIMIT

OF_ALL_GROUPS = [key for key in SERIES if key != GROUP]
_NAMED = pl.col(GROUP).is_not_null() & (pl.col(GROUP) != UNSTATED) & pl.col("scenario").is_null()


def _zeros(cells: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    if len(cells):
        first = cells.sort(GROUP, *OF_ALL_GROUPS, "sex", *AGES).row(0, named=True)
        message = (
            f"{first[FILE]}: {len(cells):,} cells that other groups have are absent, such as "
            f"{describe_cell(first)}. They are taken to be zero."
        )
        notes.add(
            "warning" if table.kind == "stocks" else "note", "group_absent", message, table.name
        )
    return cells.with_columns(value=0.0, lower_value=None, flag=None).cast(cells.schema)


def with_empty_stocks(cells: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    """Add the cells that other groups have, for each group that is counted in that year."""
    named = cells.filter(_NAMED, pl.col("age_from") >= 0)
    cell, series = [*OF_ALL_GROUPS, "sex", *AGES], [*OF_ALL_GROUPS, GROUP]
    in_use = named.select(GROUP, "year", "sex", *AGES).unique()
    absent = (
        named.unique(cell, keep="first")
        .drop(GROUP)
        .join(in_use, on=["year", "sex", *AGES], nulls_equal=True)
        .join(named, on=[*cell, GROUP], how="anti", nulls_equal=True)
        .with_row_index("absent")
    )
    if absent.is_empty():
        return cells
    # A cell is not absent if its people are in another. A total over all ages holds them only if
    # it stands alone.
    is_total = pl.col("age_until") - pl.col("age_from") == NO_LIMIT
    own = named.with_columns(beside_parts=is_total & (~is_total).any().over("series"))
    covered = absent.join(own, on=series, nulls_equal=True, suffix="_own").filter(
        (pl.col("sex") == pl.col("sex_own")).fill_null(True),
        pl.col("age_from") < pl.col("age_until_own"),
        pl.col("age_from_own") < pl.col("age_until"),
        is_total | ~pl.col("beside_parts"),
    )
    absent = absent.join(covered, on="absent", how="anti").select(cells.columns)
    return numbered(pl.concat([cells, _zeros(absent, table, notes)]))


def with_empty_events(cells: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    """Add a zero for each group that lacks a series which others have, unless a total has its
    events. Births and deaths that a group lacks in a whole year are missing, and not zero."""
    parts = cells.filter(_NAMED, role="part")
    templates = parts.drop_nulls("value").unique(OF_ALL_GROUPS, keep="first").drop(GROUP)
    totals = cells.filter(pl.col(GROUP).is_null())
    templates = templates.join(totals, on=OF_ALL_GROUPS, how="anti", nulls_equal=True)
    if table.name in ("births", "deaths"):
        wanted = templates.join(parts.select(GROUP, "year").unique(), on="year")
    else:
        wanted = templates.join(parts.select(GROUP).unique(), how="cross")
    absent = wanted.join(parts, on=SERIES, how="anti", nulls_equal=True).select(cells.columns)
    return numbered(pl.concat([cells, _zeros(absent, table, notes)]))
