"""Reduce a file's rows to one for each cell, by making the sums asked for and adding up Lexis
triangles. A cell is one place, year, sex and age group."""

from typing import Any

import polars as pl

from regiopop.files.headings import names_a_place
from regiopop.files.sheet import FILE, ROW, refuse
from regiopop.labels.ages import ALL_AGES, describe
from regiopop.labels.dictionary import TOTAL, meaning, names_a_total
from regiopop.sources.mapping import SUMMED, UNUSED
from regiopop.sources.tables import Table
from regiopop.support.errors import FILL_IN, Problem, Remedy, area_name, listing
from regiopop_engine.core.grid import GROUP

# This marks a place or sex that a file gives as unknown. A country's code may follow it.
UNSTATED = " unstated "
_AREAS = ["region", "origin", "destination"]
PLACE = [*_AREAS, "birthplace"]
# The tables of passing between groups give the group that is left, or the mother's, as the first.
GROUPS = [GROUP, "destination_group"]
# A `category` is a household type, a measure, or the name of a special population.
# A series is one area's counts or rates for one year; its cells are its sexes and ages.
KINDS = ["citizenship", "component", "scenario", "duration", "reporter", "category", *GROUPS]
SERIES = [*PLACE, *KINDS, "year", "year_to", "elapsed", "interval"]
AGES = ["age_from", "age_until"]
CELL = [*SERIES, "sex", *AGES]

# This numbers each series and sex together, in the order female, male, both.
_SEX_NUMBER = (pl.col("sex") == "male").cast(pl.Int64).fill_null(2)
SERIES_AND_SEX = 3 * pl.col("series").cast(pl.Int64) + _SEX_NUMBER


def _varying(rows: pl.DataFrame, keys: list[str]) -> list[str]:
    """The keys that are not wholly empty. Most are empty, and grouping is faster without them."""
    return [key for key in keys if rows[key].null_count() < len(rows)] or keys[:1]


def numbered(cells: pl.DataFrame, *more: str) -> pl.DataFrame:
    """Add `series`, a number for each series, which is far faster to group by than its keys."""
    keys = _varying(cells, [*SERIES, *more])
    indexed = cells.drop("series", strict=False).with_row_index("series")
    return indexed.with_columns(pl.col("series").first().over(keys))


def describe_cell(row: dict[str, Any]) -> str:
    keys = (
        *PLACE,
        "citizenship",
        *GROUPS,
        "category",
        "scenario",
        "year",
        "duration",
        "reporter",
        "sex",
    )
    parts = [
        area_name(row[key], f"{key} ") if key in _AREAS else f"{key} {row[key]}"
        for key in keys
        if row.get(key) is not None
    ]
    if row.get("age_from", -1) >= 0 and (row["age_from"], row["age_until"]) != ALL_AGES:
        parts.append(f"age {describe(row['age_from'], row['age_until'])}")
    return ", ".join(parts)


def _total_in(rows: pl.DataFrame, column: str, table: Table) -> str | None:
    """The label of a column's total: by its words, or because it is the sum of the others."""
    sums = rows.group_by(column).agg(pl.sum("value")).drop_nulls().sort("value", column)
    worded = (
        label
        for label in sums[column].reverse()
        if meaning("any", label) == TOTAL or names_a_total(label)
    )
    halves = table.is_count and len(sums) > 2
    halves = halves and abs(2 * sums["value"][-1] - sums["value"].sum()) < 1e-5 * sums["value"][-1]
    return next(worded, sums[column][-1] if halves else None)


def _split(same: str, splitting: list[str], rows: pl.DataFrame, table: Table) -> str:
    """Say which unread column tells equal rows apart. A remedy is spelt out only if it is sure."""
    file, name = rows[FILE][0], splitting[0]
    for each in splitting:
        if not names_a_place(each) and (total := _total_in(rows, UNUSED + each, table)):
            remedy = Remedy(file, {"where": {each: total}})
            text = f"{same}, split by the column '{each}'. Under `sources:`, choose its total with"
            return Problem.of(f"{text} {remedy}.", remedy)
    labels = rows[UNUSED + name].drop_nulls().unique().sort()
    text = f"{same}, split by the column '{name}' ({listing(labels, 4)})"
    if names_a_place(name) and "region" in table.required:
        if len(labels) > 4 and rows.select(UNUSED + name, "region").n_unique() == len(labels):
            remedy = Remedy(file, {"columns": {"region": name}})
            return Problem.of(
                f"{text}, which has smaller areas. Add {remedy} under `sources:`.", remedy
            )
        return (
            f"{text}. If that tells areas apart, name the column, or all the columns, of an area's key under "
            f"`sources:`, as in `columns: {{region: [{FILL_IN}, {name}]}}`."
        )
    remedy = Remedy(file, {"where": {name: FILL_IN}})
    summing = f". If they are the parts of a whole, add them up with `sum_over: [{name}]`"
    text += f", which is never summed unasked. Under `sources:`, choose one with {remedy}"
    return Problem.of(
        f"{text}{summing * table.is_count}. If they are the areas, say so in `columns`.", remedy
    )


def _refuse_repeats(rows: pl.DataFrame, table: Table) -> None:
    summed = [c for c in rows.columns if c.startswith(SUMMED)] if table.is_count else []
    if table.kind == "stocks":
        # Two stocks that are recoded to one year, such as those of two quarters, are no sum.
        summed = [c for c in summed if c != f"{SUMMED}year before recode"]
    keys = _varying(rows, [*CELL, "reached", "triangle", *summed])
    if rows.select(keys).hash_rows().n_unique() == len(rows):
        return
    repeated = rows.filter(rows.select(keys).is_duplicated())
    repeated = repeated.with_columns(first=pl.col(ROW).first().over(keys))
    later = repeated.filter(~pl.struct(keys).is_first_distinct())
    splitting = [
        column.removeprefix(UNUSED)
        for column in rows.columns
        if column.startswith(UNUSED)
        and repeated.select(*keys, column).n_unique() > repeated.select(keys).n_unique()
    ]

    def explain(row: dict[str, Any]) -> str:
        cell = describe_cell(row).removeprefix("the ")
        same = f"the same {cell} as row {row['first']}"
        if splitting and row["first"] == row[ROW]:
            same = f"several values for {cell}"
        if not splitting:
            return (
                f"a duplicate: {same}. Remove one of the two, or choose with `where`. Two areas of "
                "one name need different labels."
            )
        return _split(same, splitting, rows, table)

    refuse(later, explain)


def _sum(column: str) -> pl.Expr:
    """Sum a column, giving null if any of its values is missing."""
    return pl.when(pl.col(column).null_count() == 0).then(pl.col(column).sum())


def cells_of(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Give one row for each cell, with its `value` and, if known, its lower Lexis triangle as
    `lower_value`. `reached` is true if its ages are those reached by the end of the year."""
    _refuse_repeats(rows, table)
    keys = [*CELL, "reached"]
    origin = [pl.col("flag").drop_nulls().first(), pl.col(FILE, ROW).first()]
    if any(column.startswith(SUMMED) for column in rows.columns):
        rows = rows.group_by(*keys, "triangle", maintain_order=True).agg(_sum("value"), *origin)
    if rows["triangle"].is_null().all():
        lower = pl.lit(None, pl.Float64).alias("lower_value")
        return rows.select(*keys, "value", lower, "flag", FILE, ROW, prorated=False)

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
        prorated=False,
    )


def refuse_overlap(cells: pl.DataFrame) -> None:
    """Refuse a cell that two files give, and a series that mixes two definitions of age."""
    cell = ["series", "sex", *AGES]
    cells = cells.with_columns(other=pl.col(FILE).first().over(cell))
    refuse(
        cells.filter(~pl.struct(cell).is_first_distinct()),
        lambda row: (
            f"a duplicate: {row['other']} also has {describe_cell(row)}. "
            "Remove one, or leave it out with `where`."
        ),
    )
    aged = cells.filter((pl.col("age_from") > 0) | (pl.col("age_until") < ALL_AGES[1]))
    refuse(
        aged.filter(pl.col("reached") & ~pl.col("reached").all().over("series")),
        lambda row: f"{describe_cell(row)} is by age_reached, but also given by age. Keep one.",
    )
