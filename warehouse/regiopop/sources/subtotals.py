"""Recognise a total by its numbers, where its label is blank or a code such as 999."""

import numpy as np
import polars as pl

from regiopop.files.headings import READABLE
from regiopop.files.sheet import FILE
from regiopop.labels.ages import bare_age
from regiopop.labels.dictionary import TOTAL, meaning
from regiopop.sources.cells import CELL, KINDS, PLACE
from regiopop.sources.mapping import SUMMED
from regiopop.sources.sums import parts_of, rounding_unit
from regiopop.sources.tables import Table
from regiopop.support.errors import listing
from regiopop.support.notes import Notes


def _is_sum(rows: pl.DataFrame, own: pl.Expr, parts: pl.Expr, keys: list[str]) -> bool:
    """Whether the `own` rows equal the sum of the `parts`, or are a little more, wherever both are."""
    value = pl.col("value")
    sums = rows.group_by(keys).agg(
        own=value.filter(own).sum(),
        parts=value.filter(parts).sum(),
        count=value.filter(parts).count(),
        known=value.filter(own).count().eq(1) & value.filter(parts).is_not_null().all(),
    )
    sums = sums.filter("known", pl.col("count") > 1, pl.col("own") > 0)
    unit = rounding_unit(rows["value"].drop_nulls().to_numpy())
    gap = (pl.col("own") - pl.col("parts")).abs()
    close = gap <= unit * pl.col("count").sqrt() * (pl.col("own") > 20 * unit)
    return len(sums) > 0 and bool(sums.select(close.mean() > 0.95).item())


def with_totals_named(rows: pl.DataFrame, table: Table, notes: Notes) -> pl.DataFrame:
    """Label as the total an unreadable sex or age that is the sum of all the others."""
    if not table.is_count or rows["value"].dtype != pl.Float64:
        return rows
    for name in ("sex", "age"):
        labels = rows[name].unique().to_list()
        odd = [
            each
            for each in labels
            if (each is None and name in table.required)
            or (each and not READABLE[name](each) and (name == "sex" or bare_age(each) is None))
        ]
        if len(odd) != 1 or len(labels) < 3:
            continue
        keys = [*PLACE, *KINDS, "year", "date", "sex", "age", "age_reached", "triangle"]
        keys = [c for c in rows.columns if c != name and (c in keys or c.startswith(SUMMED))]
        own = pl.col(name).eq_missing(odd[0])
        totals = [each for each in labels if each and meaning(name, each) == TOTAL]
        if not totals and _is_sum(rows, own, ~own, keys):
            rows = rows.with_columns(pl.when(own).then(pl.lit(TOTAL)).otherwise(name).alias(name))
            said = f"the {name} '{odd[0]}'" if odd[0] else f"a blank {name}"
            message = (
                f"{rows[FILE][0]}: {said} is the sum of the others, so it is taken as a total."
            )
            notes.add("note", "total_recognised", message, table.name)
    return rows


def sums_among(
    rows: pl.DataFrame, column: str, keys: list[str], proportional: bool = False
) -> list[str]:
    """The labels in `column` whose values are the sums of other labels', for each of the `keys`."""
    label = pl.col(column).fill_null("")
    labels = rows.select(label.unique(maintain_order=True)).to_series()
    if len(labels) < 3:
        return []
    cells = rows.select(
        label=label.replace_strict(labels, range(len(labels))),
        cell=pl.struct(keys).hash().rank("dense") - 1,
        value=pl.col("value").fill_null(0),
    ).filter(pl.col("cell") < 2_000_000 // len(labels))
    matrix = np.zeros((len(labels), cells["cell"].n_unique()))
    matrix[cells["label"], cells["cell"]] = cells["value"]
    return [labels[at] for at in parts_of(matrix, labels.to_list(), proportional=proportional)]


def without_subtotals(rows: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    """Leave out of `sum_over` the labels that are sums of its other labels."""
    summed = [c for c in rows.columns if c.startswith(SUMMED)]
    for column in (c for c in summed if not c.endswith(" before recode")):
        keys = [*CELL, "reached", "triangle", *(c for c in summed if c != column)]
        label = pl.col(column).fill_null("")
        found = sums_among(rows, column, keys)
        blank = rows[column].has_nulls() and "" not in found
        if blank and _is_sum(rows, label == "", label != "", keys):
            found.append("")
        if found:
            rows = rows.filter(~label.is_in(found))
            shown = listing(f"'{each}'" if each else "the blank" for each in sorted(found))
            message = (
                f"{rows[FILE][0]}: in {column.removeprefix(SUMMED)}, {shown} is the sum of other "
                "labels, so `sum_over` does not add it to them."
            )
            notes.add("note", "total_recognised", message)
    return rows
