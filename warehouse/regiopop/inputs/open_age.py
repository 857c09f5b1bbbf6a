"""Supplied death rates that end in zeros, at which the oldest people would live for ever."""

import polars as pl

from regiopop.files.sheet import FILE, ROW
from regiopop.sources.cells import describe_cell
from regiopop.support.notes import Notes
from regiopop_engine.demography.old_ages import continued_rates

_SERIES = ["series", "sex"]


def with_mortal_open_age(cells: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Give the zeros above a series' last positive death rate the curve of the ages below.

    A series of nothing but zeros is taken to be meant.
    """
    low, value, part = pl.col("age_from"), pl.col("value"), pl.col("role") == "part"
    last = low.filter(part & (value > 0)).max().over(_SERIES)
    cells = cells.with_columns(lacking=(part & (value == 0) & (low > last)).fill_null(False))
    if not cells["lacking"].any():
        return cells.drop("lacking")
    parts, lacking = cells.filter(part), pl.col("lacking")
    parts = parts.with_columns(new=continued_rates(parts, _SERIES, lacking))
    found = pl.col("new").is_not_null()
    for rows, remedy in (
        (
            found,
            "The rates from that age on follow the curve of the ages below, starting at {:.3f}",
        ),
        (~found, "The younger ages give no curve to follow, so it stays. Give a rate above 0"),
    ):
        if len(zeros := parts.filter(lacking, rows)):
            row = zeros.sort(FILE, *_SERIES, low).row(0, named=True)
            others = zeros.select(_SERIES).n_unique() - 1
            more = f", as in {others:,} more of the series" if others else ""
            message = (
                f"{row[FILE]}, row {row[ROW]}: the death rate is 0 for {describe_cell(row)}{more}, "
                f"so the oldest would live for ever. {remedy.format(row['new'])}."
            )
            notes.add("warning", "open_rate_zero", message, "mortality")
    parts = parts.with_columns(value=pl.coalesce("new", "value")).drop("new")
    return pl.concat([parts, cells.filter(~part)]).drop("lacking")
