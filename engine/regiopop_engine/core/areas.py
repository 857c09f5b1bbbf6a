"""Sums over the areas that indicators are given for: regions, countries, types and the system."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from regiopop_engine.core.grid import Floats, Grid, Ints, positions


@dataclass(frozen=True)
class Memberships:
    """`members` is [area, region]. It is sparse, so that a region's NaN stays in its own areas."""

    area_ids: Ints
    members: csr_array

    @classmethod
    def of(cls, grid: Grid, rows: pl.DataFrame) -> "Memberships":
        """From a row for each `region` and each `area_id` that it lies in."""
        area_ids, area = np.unique(rows["area_id"].to_numpy(), return_inverse=True)
        region = positions(rows["region"], grid.regions)
        return cls(area_ids, csr_array((np.ones(len(area)), (area, region))))

    def total(self, values: Floats) -> Floats:
        """Sum the last axis, from regions to areas."""
        sums: Floats = self.members @ values.reshape(-1, values.shape[-1]).T
        return sums.T.reshape(*values.shape[:-1], -1)
