"""Counts of some of the people, or of their households, on the project's regions and ages."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.core.grid import NO_LIMIT, Floats, Grid, rows
from regiopop_engine.estimation.harmonising.ipf import fit
from regiopop_engine.estimation.harmonising.margins import margins_of

# This keeps a seed positive, so that a count in a cell without people still has somewhere to go.
_EPSILON = 1e-9


@dataclass(frozen=True)
class Among:
    """Divides counts as the people of their cells are. `stocks` has those by single age."""

    grid: Grid
    area_hierarchy: pl.DataFrame
    stocks: pl.DataFrame

    @cached_property
    def years(self) -> list[int]:
        return sorted(self.stocks["year"].unique())

    def singles(self, year: int) -> Floats:
        """Each region's people [sex, single age, region] in its year that is nearest to this one."""
        distance = (pl.col("year") - year - 0.25).abs()
        nearest = self.stocks.filter(distance == distance.min().over("region"))
        return self.grid.by_single_age.array(nearest, "population")

    def grouped(self, singles: Floats) -> Floats:
        return np.add.reduceat(singles, self.grid.ages, axis=1)

    def fitted(self, counts: pl.DataFrame, seed: Floats) -> Floats:
        """One year's counts by single age, in proportion to the seed. It is NaN without any."""
        bounds = pl.concat([counts["age_from"], counts["age_until"]])
        ages = int(max([self.grid.open_age, *bounds.filter(bounds < NO_LIMIT).unique()])) + 1
        age = np.minimum(np.arange(ages), self.grid.open_age)
        seed = (seed + _EPSILON)[:, age] / np.bincount(age)[age, None]
        margins = margins_of(counts, self.area_hierarchy, self.grid, ages, by_sex=True)
        value = fit(seed, margins, smooth=False).value
        covered = ~np.isnan(value).all(axis=(0, 1))
        singles = np.add.reduceat(np.nan_to_num(value), self.grid.by_single_age.ages, axis=1)
        return np.where(covered, singles, np.nan)

    def usable(self, counts: pl.DataFrame) -> dict[int, pl.DataFrame]:
        """The counts by year. Those after the last population are left out, unless all are."""
        counts = counts.filter(pl.col("year") <= pl.min("year").clip(lower_bound=self.years[-1]))
        return {
            year: part
            for (year,), part in sorted(counts.partition_by("year", as_dict=True).items())
        }

    def rows(self, year: int, **values: Floats) -> pl.DataFrame:
        """The cells in which the first of the values is known."""
        cells = (
            self.grid.keys().with_columns(rows(values)).with_columns(year=pl.lit(year, pl.Int32))
        )
        return cells.filter(pl.col(next(iter(values))).is_not_nan())
