"""One row per cell: duplicates refused, intended sums made, Lexis triangles folded."""

from typing import Any

import polars as pl

from regiopop.inputs.ages import ALL_AGES, describe
from regiopop.inputs.mapping import SUMMED, UNUSED
from regiopop.inputs.sheet import FILE, ROW, refuse
from regiopop.inputs.tables import Table

PLACE = ["region", "origin", "destination"]
# A series is one area's figures for one year; its cells are its sexes and ages.
SERIES = [*PLACE, "scenario", "year", "year_to"]
AGES = ["age_from", "age_until"]
CELL = [*SERIES, "sex", *AGES]


def describe_cell(row: dict[str, Any]) -> str:
    parts = [f"{key} {row[key]}" for key in (*PLACE, "scenario", "year", "sex") if row.get(key)]
    if "age_from" in row and (row["age_from"], row["age_until"]) != ALL_AGES:
        parts.append(f"age {describe(row['age_from'], row['age_until'])}")
    return ", ".join(parts)


def _refuse_repeats(rows: pl.DataFrame, table: Table) -> None:
    summed = [c for c in rows.columns if c.startswith(SUMMED)] if table.is_count else []
    keys = [*CELL, "reached", "triangle", *summed]
    repeated = rows.filter(rows.select(keys).is_duplicated())
    if repeated.is_empty():
        return
    repeated = repeated.with_columns(first=pl.col(ROW).first().over(keys))
    later = repeated.filter(~pl.struct(keys).is_first_distinct())
    splitting = [
        column.removeprefix(UNUSED)
        for column in rows.columns
        if column.startswith(UNUSED)
        and repeated.select(*keys, column).n_unique() > repeated.select(keys).n_unique()
    ]

    def explain(row: dict[str, Any]) -> str:
        same = f"the same {describe_cell(row)} as row {row['first']}"
        if not splitting:
            return f"a duplicate: {same}. Remove one of the two."
        name = splitting[0]
        summing = f", or add them up with `sum_over: [{name}]`" if table.is_count else ""
        return (
            f"{same}, split by the column '{name}', which is never summed unasked. Under "
            f"`sources:`, choose rows with `where: {{{name}: {row[UNUSED + name]}}}`{summing}."
        )

    refuse(later, explain)


def _sum(column: str) -> pl.Expr:
    """Not known if any part is not."""
    return pl.when(pl.col(column).null_count() == 0).then(pl.col(column).sum())


def cells_of(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """CELL, reached, value and lower_value (its lower triangle, if known), FILE and ROW."""
    _refuse_repeats(rows, table)
    keys = [*CELL, "reached"]
    origin = [pl.col(FILE).first(), pl.col(ROW).first()]
    if any(column.startswith(SUMMED) for column in rows.columns):
        rows = rows.group_by(*keys, "triangle", maintain_order=True).agg(_sum("value"), *origin)
    if rows["triangle"].is_null().all():
        return rows.select(*keys, "value", pl.lit(None, pl.Float64).alias("lower_value"), FILE, ROW)

    halved = pl.col("triangle").is_not_null()
    rows = rows.filter(halved | ~halved.any().over(keys))
    # Counts of two triangles add up; rates average.
    weight = 1.0 if table.is_count else 1 / pl.len()
    lower = pl.col("value").filter(pl.col("triangle") == "lower").sum()
    return rows.group_by(keys, maintain_order=True).agg(
        (_sum("value") * weight).alias("value"),
        pl.when(halved.any() & (table.is_count | (pl.len() == 2)))
        .then(lower * weight)
        .alias("lower_value"),
        *origin,
    )


def refuse_overlap(cells: pl.DataFrame) -> None:
    """Refuse a cell that two files give, and a series that mixes two definitions of age."""
    cells = cells.with_columns(other=pl.col(FILE).first().over(CELL))
    refuse(
        cells.filter(~pl.struct(CELL).is_first_distinct()),
        lambda row: (
            f"a duplicate: {row['other']} also has {describe_cell(row)}. "
            "Remove one, or leave it out with `where`."
        ),
    )
    aged = cells.filter((pl.col("age_from") > 0) | (pl.col("age_until") < ALL_AGES[1]))
    refuse(
        aged.filter(pl.col("reached") & ~pl.col("reached").all().over(SERIES)),
        lambda row: f"{describe_cell(row)} is by age_reached, but also given by age. Keep one.",
    )
