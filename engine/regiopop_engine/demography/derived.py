"""Households, dwellings and derived measures, for the draws and the controls.

The model int_derived has the same sums in SQL, and data tests hold the controls to it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Floats, Grid, ratio

HOUSEHOLD_TOTALS = ("households", "dwellings_needed", "household_size")


@dataclass(frozen=True)
class Households:
    """The institutional population [sex, age, region] is a `number` at some ages, and a `share` at
    the others. `scale` and `per_dwelling` are by region."""

    grid: Grid
    number: Floats
    share: Floats
    scale: Floats
    per_dwelling: Floats

    @classmethod
    def of(cls, grid: Grid, rows: pl.DataFrame) -> "Households":
        whole = grid.without_groups
        number, share = (whole.array(rows, f"institutional_{name}") for name in ("number", "share"))
        scale, per_dwelling = (
            whole.array(rows, name, np.nan)[0, 0] for name in ("scale", "households_per_dwelling")
        )
        return cls(grid, number, share, scale, per_dwelling)

    def totals(self, population: Floats, headship: Floats) -> Floats:
        """By region: the households, their dwellings, and the people who live in them."""
        outside = np.minimum(self.share + ratio(self.number, self.grid.by_sex(population)), 1.0)
        members = population * self.grid.for_groups(1 - outside)
        households = (members * headship).sum(axis=(0, 1)) * self.scale
        return np.array(
            [households, ratio(households, self.per_dwelling, np.nan), members.sum(axis=(0, 1))]
        )


def derived_totals(
    households: Households, rates: Mapping[str | None, Floats], population: Floats
) -> Floats:
    """[total, region]: `HOUSEHOLD_TOTALS` for the headship rates under None, and each measure's sum."""
    totals = [
        households.totals(population, each)
        if name is None
        else (population * each).sum(axis=(0, 1))[None]
        for name, each in rates.items()
    ]
    return np.concatenate([np.empty((0, population.shape[-1])), *totals])


def derived_indicators(names: list[str | None], totals: Floats) -> dict[str, tuple[Floats, Floats]]:
    """Each indicator's numerator and denominator, from the `derived_totals` of rates so named."""
    listed = [each for name in names for each in (HOUSEHOLD_TOTALS if name is None else [name])]
    sums = dict(zip(listed, totals, strict=True))
    return {
        name: (top, sums["households"] if name == "household_size" else np.ones_like(top))
        for name, top in sums.items()
    }
