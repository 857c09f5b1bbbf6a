"""A table's values as numbers, with their flags."""

import re

import polars as pl

from regiopop.config.settings import Source
from regiopop.files.sheet import FACTOR, refuse
from regiopop.labels.numbers import DASH, readings
from regiopop.sources.tables import Table

_POINT, _COMMA = pl.col("."), pl.col(",")


def _decimal_sign(
    rows: pl.DataFrame, read: pl.DataFrame, plain: pl.Series, per_person: bool, point: bool
) -> str:
    """Infer the decimal sign from the numbers that can be read only one way, or else refuse."""
    only = {
        ".": _POINT.is_not_null() & _COMMA.is_null(),
        ",": _COMMA.is_not_null() & _POINT.is_null(),
    }
    signs = [sign for sign in only if len(read.filter(only[sign]))]
    doubtful = read.filter(_POINT != _COMMA)
    if signs or doubtful.is_empty():
        return next(iter(signs), ".")
    marks = {"," if "," in text else "." for text in doubtful["text"]}
    whole = pl.concat([plain, read.filter(_POINT == _COMMA)["."]])
    # The mark is a decimal sign if the file also writes 12345 unmarked, or has rates per person.
    # But a rare, unexpected mark among whole numbers may well separate thousands.
    stray = marks == {"," if point else "."} and len(doubtful) < len(whole) / 10 and not per_person
    if len(marks) == 1 and not stray and (per_person or (whole.abs() >= 1000).any()):
        return marks.pop()
    # No program writes 1.230 beside 987, unless it means 1,230.
    padded = doubtful["text"].str.ends_with("0").any() and len(whole) and marks == {"."}
    if not point or padded or (stray and (whole.abs() >= 1000).any()):
        refuse(
            rows.filter(pl.col("value").is_in(doubtful["text"].implode())),
            lambda row: (
                f"value {row['value']} could be {re.sub('[.,]', '', row['value'])} or "
                f"{row['value'].replace(',', '.')}. Give the decimal sign under `sources:`, with "
                '`decimal: ","` or `decimal: "."`.'
            ),
        )
    return "."


def _why_not(text: str, decimal: str) -> str:
    if re.fullmatch(DASH, text):
        return (
            f"value '{text}' means zero at some offices, and missing at others. Say which under "
            f"`sources:`, with `recode: {{value: {{'{text}': 0}}}}` or `{{'{text}': ':'}}`."
        )
    sign = f" with the decimal sign '{decimal}'" * bool(re.fullmatch(r"[\d., ]+", text))
    return f"value '{text}' is not a number{sign}. Correct it, or leave the cell empty."


def _is_adjustment() -> pl.Expr:
    names = pl.col("^component$").str.to_lowercase().str.starts_with("adjustment")
    return pl.any_horizontal(names, False).fill_null(False)


def with_values(rows: pl.DataFrame, source: Source, table: Table, point: bool) -> pl.DataFrame:
    """Parse `value` as a number (null if missing), and put any mark beside or for it in `flag`."""
    value = pl.col("value")
    rows = rows.with_columns(number=value.cast(pl.Int64, strict=False).cast(pl.Float64))
    # Most cells are plain whole numbers; the others are read once for each spelling.
    read = readings(rows.filter(pl.col("number").is_null())["value"].drop_nulls().unique())
    scaled = "scale" in source.model_fields_set
    factor = pl.col(FACTOR) if FACTOR in rows else pl.lit(source.scale)
    per_person = not (table.is_written_as_count or scaled or FACTOR in rows)
    decimal = source.decimal or _decimal_sign(
        rows, read, rows["number"].drop_nulls(), per_person, point
    )
    read = read.select("percent", "missing", value="text", mark="flag", written=decimal)
    rows = rows.join(read, on="value", how="left", maintain_order="left")
    number = pl.coalesce("number", "written")
    refuse(
        rows.filter(value.is_not_null() & ~number.is_finite().fill_null(pl.col("missing"))),
        lambda row: _why_not(row["value"], decimal),
    )
    if table.is_written_as_count or scaled:
        refuse(
            rows.filter("percent"),
            lambda row: (
                f"value {row['value']} is a percentage, "
                + ("which needs no `scale`. Remove it." if scaled else "but this table has counts.")
            ),
        )
    if table.name not in ("net_migration", "national_controls"):
        refuse(
            rows.filter(number < 0, ~_is_adjustment()),
            lambda r: f"value {r['value']} is negative, which {table.name} cannot be. Correct it.",
        )
    flags = [pl.col("flag")] * ("flag" in rows.columns)
    return rows.with_columns(
        value=pl.when("percent").then(number / 100).otherwise(number * factor),
        flag=pl.coalesce(*flags, "mark"),
    ).drop("number", "written", "percent", "missing", "mark")
