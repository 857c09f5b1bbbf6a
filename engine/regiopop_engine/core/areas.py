"""Sums over the areas that indicators are given for: regions, countries, types and the system."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Floats, Grid, Ints, positions


@dataclass(frozen=True)
class Memberships:
    """`regions` lists the members of each area in turn, and `starts` is where each area begins."""

    area_ids: Ints
    regions: Ints
    starts: Ints

    @classmethod
    def of(cls, grid: Grid, rows: pl.DataFrame) -> "Memberships":
        """From a row for each `region` and each `area_id` that it lies in."""
        rows = rows.sort("area_id", "region")
        area_ids, starts = np.unique(rows["area_id"].to_numpy(), return_index=True)
        return cls(area_ids, positions(rows["region"], grid.regions), starts)

    def total(self, values: Floats) -> Floats:
        """Sum the last axis, from regions to areas."""
        return np.add.reduceat(values.take(self.regions, axis=-1), self.starts, axis=-1)
