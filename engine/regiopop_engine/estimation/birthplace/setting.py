"""What every step of the estimate works with: the user's choices, and the population."""

from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Bools, Floats, Grid, Ints, positions
from regiopop_engine.demography.interpolation import Growth
from regiopop_engine.estimation.harmonising.margins import Margin, margins_of


class Method(IntEnum):
    """How a cell was made, from least to most estimated. An age group takes its cells' highest."""

    OBSERVED = 0
    PRORATED = auto()
    RESIDUAL = auto()
    SPLIT = auto()
    EXTENDED = auto()
    COMPONENT = auto()
    COHORT_INTERPOLATION = auto()
    PERIOD_INTERPOLATION = auto()
    COHORT_EXTRAPOLATION = auto()
    PERIOD_EXTRAPOLATION = auto()
    COHORT_PROPAGATION = auto()
    PERIOD_PROPAGATION = auto()
    MIXED_PROPAGATION = auto()
    WEIGHTED_PROPAGATION = auto()
    ADDED = auto()
    FITTED = auto()
    BORROWED = auto()
    CITIZENSHIP = auto()


# No method: none was asked for, or none has yet given an estimate.
NONE = -1


@dataclass(frozen=True)
class Override:
    method: str
    regions: list[str]
    first_year: int
    last_year: int


@dataclass(frozen=True)
class Choices:
    """The user's settings. `main` is the largest group, `members` has the groups that a wider label
    stands for, and `donors` has the area from which a region borrows its shares."""

    groups: list[str]
    main: str
    members: dict[str, list[str]] = field(default_factory=dict)
    overrides: list[Override] = field(default_factory=list)
    donors: dict[str, str] = field(default_factory=dict)
    growth: Growth = "linear"
    dividing_age: int = 35
    weights: list[tuple[int, float]] = field(default_factory=list)

    def groups_of(self, label: str) -> list[int]:
        return [self.groups.index(group) for group in self.members.get(label, [label])]

    def wanted(self, grid: Grid, year: int) -> Ints:
        """The method that the user asks for in each region in that year, or NONE."""
        wanted = np.full(len(grid.regions), NONE)
        for each in self.overrides:
            if each.first_year <= year <= each.last_year:
                method = NONE if each.method == "auto" else Method[each.method.upper()]
                wanted[np.isin(grid.regions, each.regions)] = method
        return wanted

    def cohort_weights(self, method: int, ages: Ints) -> Floats:
        """The paper's δ(x): at each age, the weight of the cohort's shares against the age's."""
        if method == Method.WEIGHTED_PROPAGATION:
            known, weights = zip(*sorted(self.weights), strict=True)
            return np.asarray(np.interp(ages, known, weights))
        if method == Method.MIXED_PROPAGATION:
            return (ages >= self.dividing_age) * 1.0
        return np.full(len(ages), float(method == Method.COHORT_PROPAGATION))


@dataclass(frozen=True)
class Setting:
    """The grid, the user's choices, and the population that the groups must sum to.

    `stocks[year]` is [sex, single age, region], and NaN for a region that lacks the year.
    """

    grid: Grid
    area_hierarchy: pl.DataFrame
    stocks: dict[int, Floats]
    choices: Choices

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return len(self.choices.groups), *self.grid.by_single_age.shape

    @cached_property
    def levels(self) -> list[Ints]:
        """From the smallest areas up to the countries: each region's area, or -1."""
        levels = []
        parts = self.area_hierarchy.partition_by("depth", as_dict=True)
        for _, part in sorted(parts.items(), reverse=True):
            area = np.full(len(self.grid.regions), -1)
            area[positions(part["region"], self.grid.regions)] = part["area"].rank("dense") - 1
            levels.append(area)
        return levels

    def margins(self, counts: pl.DataFrame) -> list[Margin]:
        return margins_of(counts, self.area_hierarchy, self.grid, self.shape[2], by_sex=True)

    def regions_in(self, area: str) -> Bools:
        return np.isin(self.grid.regions, self.area_hierarchy.filter(area=area)["region"].to_list())

    def has_stock(self, date: float) -> Bools:
        if date not in self.stocks:
            return np.full(len(self.grid.regions), False)
        return np.asarray(~np.isnan(self.stocks[int(date)][0, 0]))

    def population(self, date: float) -> Floats:
        """The population at any date, interpolated by age between stocks, or else the nearest."""
        if self.has_stock(date).all():
            return self.stocks[int(date)]
        sides = []
        for years in (
            sorted(year for year in self.stocks if year <= date),
            sorted((year for year in self.stocks if year > date), reverse=True),
        ):
            stock, when = np.zeros(self.shape[1:]), np.full(self.shape[-1], np.nan)
            for year in years:
                np.copyto(stock, self.stocks[year], where=self.has_stock(year))
                when[self.has_stock(year)] = year
            sides.append((stock, when))
        (earlier, first), (later, last) = sides
        weight = np.where(np.isnan(first), 1.0, np.nan_to_num((date - first) / (last - first)))
        return np.asarray(earlier * (1 - weight) + later * weight)
