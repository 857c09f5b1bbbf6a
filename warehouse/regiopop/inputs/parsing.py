"""From a table's text to typed columns, refusing by name what cannot be read."""

import re
from collections.abc import Callable
from typing import Any

import polars as pl

from regiopop.errors import RegiopopError
from regiopop.inputs.ages import ALL_AGES, bare_age, bare_ranges, parse_age
from regiopop.inputs.labels import TOTAL, meaning
from regiopop.inputs.sheet import refuse
from regiopop.inputs.tables import Table
from regiopop.settings import Source
from regiopop_engine.grid import NO_LIMIT, SEXES

_CHILDBEARING = ("births", "fertility_rates")


def _translated(
    rows: pl.DataFrame, column: str, read: Callable[[str], Any], remedy: str
) -> dict[str, Any]:
    """Each distinct label's reading. `read` gives None for one that it does not know."""
    readings = {label: read(label) for label in rows[column].drop_nulls().unique()}
    unknown = [label for label, reading in readings.items() if reading is None]
    refuse(
        rows.filter(pl.col(column).is_in(unknown)),
        lambda row: f"{column} '{row[column]}' is not understood. " + remedy.format(row[column]),
    )
    return readings


def _lookup(column: str, readings: dict[str, Any], dtype: pl.DataType) -> pl.Expr:
    if not readings:
        return pl.lit(None, dtype)
    return pl.col(column).replace_strict(readings, default=None, return_dtype=dtype)


def _values(rows: pl.DataFrame, source: Source, table: Table) -> pl.DataFrame:
    rows = rows.with_columns(number=pl.col("value").cast(pl.Float64, strict=False))
    refuse(
        rows.filter(pl.col("value").is_not_null() & ~pl.col("number").is_finite().fill_null(False)),
        lambda row: f"value '{row['value']}' is not a number. Correct it, or leave the cell empty.",
    )
    if table.name != "net_migration":
        refuse(
            rows.filter(pl.col("number") < 0),
            lambda row: (
                f"value {row['value']} is negative, which {table.name} cannot be. Correct it."
            ),
        )
    return rows.with_columns(value=pl.col("number") * source.scale).drop("number")


def _year(label: str) -> tuple[int, int] | None:
    match = re.fullmatch(r"([12]\d{3})(?:\.0+)?(?:\s*[-–]\s*([12]\d{3}))?", label)
    if not match or int(match[2] or match[1]) < int(match[1]):
        return None
    return int(match[1]), int(match[2] or match[1])


def _years(rows: pl.DataFrame, source: Source, table: Table) -> pl.DataFrame:
    remedy = "Write it as 2020, or add `recode: {{year: {{'{}': 2020}}}}` to the source."
    years = _translated(rows, "year", _year, remedy)
    if table.is_count:
        refuse(
            rows.filter(pl.col("year").is_in([k for k, (a, b) in years.items() if a != b])),
            lambda row: (
                f"year '{row['year']}' is a period, but {table.name} is counted by the year. "
                "`recode` it to one year, with `scale: 0.2` if it is a five-year total."
            ),
        )
    return rows.with_columns(
        _lookup(
            "year", {k: v[end] + source.year_offset for k, v in years.items()}, pl.Int32()
        ).alias(name)
        for end, name in enumerate(("year", "year_to"))
    )


def _sexes(rows: pl.DataFrame) -> pl.DataFrame:
    def read(label: str) -> str | None:
        return word if (word := meaning("sex", label)) in (*SEXES, TOTAL) else None

    remedy = "Say which it is under `sources:`, as in `recode: {{sex: {{'{}': female}}}}`."
    sexes = _translated(rows, "sex", read, remedy)
    return rows.with_columns(sex=_lookup("sex", sexes, pl.String()).replace(TOTAL, None))


def _triangles(rows: pl.DataFrame) -> pl.DataFrame:
    remedy = "Write lower or upper, or add `recode: {{triangle: {{'{}': lower}}}}` to the source."
    words = _translated(rows, "triangle", lambda label: meaning("triangle", label), remedy)
    rows = rows.with_columns(triangle=_lookup("triangle", words, pl.String()).replace(TOTAL, None))
    refuse(
        rows.filter(pl.col("triangle").is_not_null() & pl.col("age_reached").is_not_null()),
        lambda _: "a Lexis triangle goes with `age`, not with `age_reached`. Keep one of the two.",
    )
    return rows


def _ages(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    # Both columns together give the triangle: the age reached is the age itself in the lower one.
    both = pl.col("age").is_not_null() & pl.col("age_reached").is_not_null()
    ahead = pl.col("age_reached").cast(pl.Int32, strict=False) - pl.col("age").cast(
        pl.Int32, strict=False
    )
    refuse(
        rows.filter(both & ~ahead.is_in([0, 1]).fill_null(False)),
        lambda row: (
            f"age {row['age']} does not go with age_reached {row['age_reached']}. Keep one."
        ),
    )
    rows = rows.with_columns(
        triangle=pl.when(both)
        .then(pl.when(ahead == 0).then(pl.lit("lower")).otherwise(pl.lit("upper")))
        .otherwise("triangle"),
        reached=pl.col("age").is_null() & pl.col("age_reached").is_not_null(),
        age=pl.coalesce("age", "age_reached"),
    )

    def read(label: str) -> int | tuple[int, int] | None:
        return number if (number := bare_age(label)) is not None else parse_age(label)

    remedy = (
        "Write it as 20, 20-24 or 85+, or add `recode: {{age: {{'{}': 20-24}}}}` to the source."
    )
    readings = _translated(rows, "age", read, remedy)
    ranges = {k: v for k, v in readings.items() if isinstance(v, tuple)}
    numbers = {k: v for k, v in readings.items() if isinstance(v, int)}
    rows = rows.with_columns(
        age_from=_lookup("age", numbers | {k: v[0] for k, v in ranges.items()}, pl.Int32()),
        age_until=_lookup("age", {k: v[1] for k, v in ranges.items()}, pl.Int32()),
    )
    if numbers:
        rows = _with_bare_ends(rows, table)
    low, until = pl.col("age_from").fill_null(0), pl.col("age_until").fill_null(NO_LIMIT)
    rows = rows.with_columns(age_from=low, age_until=until)
    if table.name not in _CHILDBEARING:
        return rows
    # "Under 20" and "45+" mean the childbearing ages that are left on that side.
    youngest = pl.when(until > 15).then(15).otherwise(pl.min_horizontal(10, until - 1))
    oldest = pl.when(low < 50).then(50).otherwise(low + 5)
    return rows.with_columns(
        age_from=pl.when((low == 0) & (until > 10) & (until < NO_LIMIT))
        .then(youngest)
        .otherwise(low),
        age_until=pl.when((low > 0) & (until == NO_LIMIT)).then(oldest).otherwise(until),
    )


def _with_bare_ends(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """Ends for bare numbers. One file may have some areas by single ages, and others by five."""
    bare = pl.col("age_until").is_null() & pl.col("age_from").is_not_null()
    ages = pl.col("age_from").filter(bare)
    grouped = ((ages % 5 == 0) | (ages == 1)).all() & (ages.n_unique() >= 4)
    rows = rows.with_columns(grouped=grouped.over("region", "origin", "year"))
    if not rows.filter(bare & ~pl.col("grouped") & (pl.col("age_from") % 5 > 1)).height:
        rows = rows.with_columns(grouped=True)
    ends = pl.col("age_until")
    for (family,), part in rows.partition_by("grouped", as_dict=True).items():
        labelled = part.select("age_from", "age_until").drop_nulls().unique().rows()
        until = bare_ranges(
            part.filter(bare)["age_from"].unique(),
            (pair for pair in labelled if pair != ALL_AGES),
            last_open=table.name not in _CHILDBEARING,
        )
        if until:
            found = pl.col("age_from").replace_strict(until, default=None, return_dtype=pl.Int32)
            ends = pl.when(bare & (pl.col("grouped") == family)).then(found).otherwise(ends)
    return rows.with_columns(age_until=ends).drop("grouped")


def _refuse_other_timing(rows: pl.DataFrame) -> None:
    refuse(
        rows.filter(pl.col("interval").is_not_null() & ~pl.col("interval").is_in(["1", "1.0"])),
        lambda row: f"interval {row['interval']}: only moves within one year can be read.",
    )
    refuse(
        rows.filter(pl.col("date") != pl.col("year").cast(pl.String) + "-01-01"),
        lambda row: (
            f"date {row['date']} is not the start of {row['year']}. "
            "Remove the column to take the count as the stock at the start of that year."
        ),
    )


def require_filled(rows: pl.DataFrame, table: Table) -> None:
    for column in table.required:
        if column != "value":
            refuse(
                rows.filter(pl.col(column).is_null()),
                lambda _, column=column: f"{column} is empty. Fill it in.",  # type: ignore[misc]
            )


def parsed(rows: pl.DataFrame, source: Source, table: Table) -> pl.DataFrame:
    """With every key of any table: null where this one lacks it, or a row is a total."""
    require_filled(rows, table)
    if source.year_offset and "year" not in rows.columns:
        raise RegiopopError(f"{source.file}: has no year for `year_offset` to change. Remove it.")
    rows = rows.rename({"country": "region"}, strict=False)
    keys = ("region", "origin", "destination", "sex", "age", "age_reached", "triangle", "year")
    rows = rows.with_columns(
        pl.lit(None, pl.String).alias(column)
        for column in (*keys, "scenario", "interval", "date")
        if column not in rows.columns
    )
    rows = _years(_values(rows, source, table), source, table)
    _refuse_other_timing(rows)
    return _ages(_triangles(_sexes(rows)), table)
