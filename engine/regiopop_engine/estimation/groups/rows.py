"""Take one population's rows out of a frame, and put them back."""

import polars as pl

from regiopop_engine.core.grid import GROUP


def rows_of(frame: pl.DataFrame, group: str | None) -> pl.DataFrame:
    """A group's rows, or with None the whole population's, without the column that names it."""
    return frame.filter(pl.col(GROUP).eq_missing(group)).drop(GROUP)


def as_rows_of(frame: pl.DataFrame, group: str | None) -> pl.DataFrame:
    return frame.with_columns(pl.lit(group, pl.String).alias(GROUP))


def own_or_the_wholes(frame: pl.DataFrame, group: str | None, by: str) -> pl.DataFrame:
    """A group's rows, and the whole population's for each value of `by` that it has none of."""
    own = rows_of(frame, group)
    return pl.concat([own, rows_of(frame, None).join(own, on=by, how="anti")])
