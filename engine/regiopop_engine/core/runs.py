"""A run is one scenario as the engine is given it: its grid, its years and its tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Floats, Grid, Ints


@dataclass(frozen=True)
class Calendar:
    base_year: int
    final_year: int
    step: int

    @cached_property
    def years(self) -> Ints:
        """The years of a path. The first, before the base year, stands for the base rates."""
        return np.arange(self.base_year - 1, self.final_year + 1)

    @cached_property
    def steps(self) -> range:
        return range(self.base_year, self.final_year, self.step)

    @cached_property
    def last_of_step(self) -> Ints:
        """For each year, the last year of its step."""
        return self.years + (self.base_year - 1 - self.years) % self.step

    def at(self, values: Floats, year: int) -> Floats:
        result: Floats = values[year - self.years[0]]
        return result

    def mean(self, values: Floats, year: int) -> Floats:
        """The mean of yearly values over the step that starts in `year`."""
        first = year - self.years[0]
        result: Floats = values[first : first + self.step].mean(axis=0)
        return result


@dataclass(frozen=True)
class Run:
    """`load` gives the scenario's rows of a table by name, or with a range of years those of them.

    It is called only for the tables that are needed.
    """

    scenario: str
    grid: Grid
    calendar: Calendar
    load: Callable[..., pl.DataFrame]
    method: str = "movement"
    whole_persons: bool = True

    @cached_property
    def base(self) -> Floats:
        return self.grid.array(self.load("base"), "population")

    @cached_property
    def reference(self) -> Floats:
        """The population on which the base rates were measured."""
        return self.grid.array(self.load("base"), "reference_population")

    def special(self, year: int) -> Floats | None:
        """The people at a date who do not age, and are no part of `base`. None if there never are."""
        rows = self.load("special")
        return self.grid.array(rows.filter(year=year), "population") if len(rows) else None

    def everyone(self, year: int, population: Floats) -> Floats:
        """A projected population with its special populations put back."""
        special = self.special(year)
        return population if special is None else population + special

    @cached_property
    def base_rate_weights(self) -> dict[int, float]:
        return dict(self.load("base_rate_weights").select("period", "weight").rows())


def year_weights(given: Ints, covered: Floats, years: Ints) -> Floats:
    """The weights [year, given year, region], where `covered[given year, region]` is 1 or 0.

    They are 0 before a region's first year, linear between its years, and constant after its last.
    """
    offered = np.where(covered > 0, given[:, None], np.nan)
    year = years[:, None, None]
    before = np.where(offered <= year, offered, -np.inf).max(axis=1, keepdims=True)
    after = np.where(offered > year, offered, np.inf).min(axis=1, keepdims=True)
    begun = np.isfinite(before)
    start = np.where(begun, before, year)
    progress = (year - start) / (after - start)
    weights: Floats = (offered == before) * (1 - progress) + (offered == after) * progress
    return weights
