"""The regions and all the areas above them, so that a region can borrow from its parents."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Bools, Floats, Grid, Ints, positions


@dataclass(frozen=True)
class Hierarchy:
    """`chain[level, region]` is the area that holds the region, from the system down to itself.

    The regions are numbered first. A region with fewer levels above it is repeated at the bottom.
    """

    chain: Ints

    @classmethod
    def of(cls, grid: Grid, area_hierarchy: pl.DataFrame) -> "Hierarchy":
        """Build the hierarchy from rows of region, area and depth."""
        above = sorted(set(area_hierarchy["area"]) - set(grid.regions))
        depth, count = area_hierarchy["depth"].to_numpy() + 1, len(grid.regions)
        chain = np.tile(np.arange(count), (depth.max() + 1, 1))
        chain[0] = count + len(above)
        areas = positions(area_hierarchy["area"], [*grid.regions, *above])
        chain[depth, positions(area_hierarchy["region"], grid.regions)] = areas
        return cls(chain)

    @property
    def countries(self) -> Ints:
        return np.asarray(self.chain[1])

    def summed(self, values: Floats) -> Floats:
        """Sum the last axis, from regions to all areas."""
        sums = np.zeros((self.chain.max() + 1, *values.shape[:-1]))
        # A region that is repeated at the bottom of its chain counts once.
        levels, regions = np.nonzero(np.diff(self.chain, axis=0, prepend=-1))
        np.add.at(sums, self.chain[levels, regions], np.moveaxis(values, -1, 0)[regions])
        return np.ascontiguousarray(np.moveaxis(sums, 0, -1))

    def nearest(self, values: Floats, usable: Bools, top: int = 0) -> Floats:
        """Each area's own value if it is usable, and else that of the smallest area above it.

        `top` is the level that keeps its own in any case: 0 for the system, 1 for countries.
        """
        result = values.copy()
        for parents, areas in zip(self.chain[top:], self.chain[top + 1 :], strict=False):
            own, inherited = values[..., areas], result[..., parents]
            result[..., areas] = np.where(usable[..., areas], own, inherited)
        return result
