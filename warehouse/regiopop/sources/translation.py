"""Read each distinct label of a column once, and refuse those that cannot be read."""

import re
from collections.abc import Callable
from typing import Any

import polars as pl

from regiopop.files.sheet import FILE, refuse
from regiopop.support.errors import FILL_IN, Problem, Remedy, listing


def translated(
    rows: pl.DataFrame, column: str, read: Callable[[str], Any], remedy: str, recoded: bool = False
) -> dict[str, Any]:
    """Read each distinct label with `read`, and refuse those for which it gives None."""
    readings = {label: read(label) for label in rows[column].drop_nulls().unique()}
    # SDMX writes a code before its label, as in `1: Males`.
    readings |= {
        label: read(match[1])
        for label, reading in readings.items()
        if reading is None and (match := re.fullmatch(r"[A-Z0-9_]+: (.+)", label))
    }
    unknown = [label for label, reading in readings.items() if reading is None]
    if unknown:

        def explain(row: dict[str, Any]) -> str:
            others = sorted(set(unknown) - {row[column]})
            nor = f" (nor {listing(map(repr, others), 5)})" * bool(others)
            text = f"{column} '{row[column]}' is not understood{nor}. {remedy}"
            if not recoded:
                return text
            recode = Remedy(
                row[FILE], {"recode": {column: dict.fromkeys(sorted(unknown), FILL_IN)}}
            )
            shown = Remedy(row[FILE], {"recode": {column: {row[column]: FILL_IN}}})
            return Problem.of(
                f"{text} Or, under `sources:`, say what it means with {shown}, or leave it out with `where`.",
                recode,
            )

        refuse(rows.filter(pl.col(column).is_in(unknown)), explain)
    return readings


def looked_up(column: str, readings: dict[str, Any], dtype: pl.DataType) -> pl.Expr:
    if not readings:
        return pl.lit(None, dtype)
    return pl.col(column).replace_strict(readings, default=None, return_dtype=dtype)
