"""What JSON-stat and PC-Axis have in common: values at positions in a cube of coded dimensions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop.files.sheet import FACTOR, ROW, Caption, Sheet, trimmed
from regiopop.labels.units import multiplier_in
from regiopop_engine.core.grid import Ints


@dataclass(frozen=True)
class Dimension:
    name: str
    title: str
    codes: list[str]
    labels: list[str]
    total: str | None = None


def cube_sheet(
    dimensions: Sequence[Dimension],
    positions: Ints,
    values: pl.DataFrame,
    titles: Sequence[str],
    units: Mapping[str, str],
    dataset: str | None = None,
) -> Sheet:
    """A cube as a long table. `positions` number its cells, the last dimension changing fastest.
    `units` has the unit of those categories that have their own, by their label."""
    indices = np.unravel_index(positions, [len(each.codes) for each in dimensions])
    keys = {
        each.name: pl.Series(each.codes, dtype=pl.String).str.strip_chars()[index]
        for each, index in zip(dimensions, indices, strict=True)
    }
    rows = pl.DataFrame(keys).hstack(values.select(trimmed(pl.all())))
    for each, index in zip(dimensions, indices, strict=True):
        if units and set(units) <= set(each.labels):
            factors = [multiplier_in(units.get(label, "")) or 1.0 for label in each.labels]
            rows = rows.with_columns(pl.Series(FACTOR, factors)[index])
    return Sheet(
        rows.with_row_index(ROW, offset=1),
        titles={each.name: each.title for each in dimensions},
        labels={
            each.name: {c.strip(): t.strip() for c, t in zip(each.codes, each.labels, strict=True)}
            for each in dimensions
        },
        totals={each.name: each.total for each in dimensions if each.total},
        dataset=dataset,
        captions=(Caption(0, tuple(filter(None, titles))),),
    )
