"""The regions, sexes and ages of a projection, and conversion between frames and arrays.

With population groups, the axis of the sexes runs through each group's two sexes in turn.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, repeat
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

SEXES = ("female", "male")
FEMALE, MALE = 0, 1
WORLD = "world"
GROUP = "population_group"
# This is `age_until` of an open age group. It is a number so that ranges compare simply.
NO_LIMIT = 999


def positions(labels: pl.Series, among: Sequence[str]) -> Ints:
    """Where each label stands in `among`; -1 for a null or a label that is not there."""
    labels, places = labels.cast(pl.String), dict(zip(among, range(len(among)), strict=True))
    # A call to Polars costs as much as looking up this many labels one by one.
    if len(labels) < 5000:
        return np.fromiter(map(places.get, labels.to_list(), repeat(-1)), np.int64, len(labels))
    index = labels.replace_strict(places, default=-1, return_dtype=pl.Int64)
    return index.fill_null(-1).to_numpy()


def ratio(top: Floats, bottom: Floats, otherwise: float | Floats = 0.0) -> Floats:
    """`top / bottom`, and `otherwise` where the bottom is zero."""
    result = np.empty(np.broadcast_shapes(np.shape(top), np.shape(bottom)))
    result[...] = otherwise
    np.divide(top, bottom, out=result, where=bottom != 0)
    return result


@dataclass(frozen=True)
class Grid:
    """Regions, sorted so that each country's are adjacent, and age groups `step` years wide."""

    regions: tuple[str, ...]
    countries: tuple[str, ...]
    country_of: Ints
    step: int
    open_age: int
    groups: tuple[str, ...] = ()

    @classmethod
    def of(cls, regions: pl.DataFrame, step: int, open_age: int) -> "Grid":
        """Build the grid from a frame with region, country and perhaps population_group."""
        groups = regions[GROUP].drop_nulls().unique().sort() if GROUP in regions else ()
        ordered = regions.select("country", "region").unique().sort("country", "region")
        countries = tuple(ordered["country"].unique(maintain_order=True))
        country_of = positions(ordered["country"], countries)
        return cls(tuple(ordered["region"]), countries, country_of, step, open_age, tuple(groups))

    @cached_property
    def ages(self) -> Ints:
        return np.arange(0, self.open_age + 1, self.step)

    @cached_property
    def widths(self) -> Ints:
        """The number of single ages in each age group. The open group counts as one."""
        return np.diff(self.ages, append=self.open_age + 1)

    @cached_property
    def by_single_age(self) -> "Grid":
        return replace(self, step=1)

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        return len(SEXES) * (len(self.groups) or 1), len(self.ages), len(self.regions)

    @cached_property
    def without_groups(self) -> "Grid":
        return replace(self, groups=())

    @cached_property
    def women(self) -> int | slice:
        """Selects the women on the first axis. With groups, that leaves an axis of the groups."""
        return slice(FEMALE, None, len(SEXES)) if self.groups else FEMALE

    def of_group(self, group: int) -> slice:
        return slice(len(SEXES) * group, len(SEXES) * (group + 1))

    def by_sex(self, values: Floats) -> Floats:
        """Sum the first axis over the groups."""
        return np.asarray(values.reshape(-1, len(SEXES), *values.shape[1:]).sum(axis=0))

    def for_groups(self, values: NDArray[Any]) -> NDArray[Any]:
        """Give every group the same values, which are by sex on the first axis."""
        return np.concatenate([values] * len(self.groups)) if self.groups else values

    def group_totals(self, values: Floats) -> Floats:
        """Each group's sum over its sexes and ages, as [sex, 1, region]."""
        totals = values.sum(axis=1, keepdims=True).reshape(-1, len(SEXES), 1, values.shape[-1])
        return np.repeat(totals.sum(axis=1), len(SEXES), axis=0)

    def combined(self, rates: Floats, exposure: Floats, among: Bools | None = None) -> Floats:
        """The rates by sex of all groups together, or of those `among` the first axis."""
        if not self.groups:
            return rates
        # Where nobody lives, the groups weigh the same.
        weights = (exposure + 1e-30) * (1.0 if among is None else among[:, None, None])
        return self.by_sex(rates * weights) / self.by_sex(weights)

    def sexes_of(self, frame: pl.DataFrame) -> Ints:
        """Where each row stands on the first axis."""
        sex = positions(frame["sex"], SEXES)
        return sex + len(SEXES) * positions(frame[GROUP], self.groups) if self.groups else sex

    def sex_columns(self, first: Ints) -> dict[str, pl.Series]:
        """The reverse of `sexes_of`. Without groups, there is no column for them."""
        sex = {"sex": pl.Series(SEXES)[first % len(SEXES)]}
        return {GROUP: pl.Series(self.groups)[first // len(SEXES)]} | sex if self.groups else sex

    @cached_property
    def blocks(self) -> list[slice]:
        """For each country, the slice of the region axis that holds its regions."""
        edges = np.searchsorted(self.country_of, np.arange(len(self.countries) + 1))
        return [slice(int(a), int(b)) for a, b in pairwise(edges)]

    @cached_property
    def _first_regions(self) -> Ints:
        return np.array([block.start for block in self.blocks])

    def by_country(self, values: Floats) -> Floats:
        """Sum the last axis, regions, to countries."""
        return np.add.reduceat(values, self._first_regions, axis=-1)

    def array(self, frame: pl.DataFrame, value: str, absent: float | Floats = 0.0) -> Floats:
        """An array [sex, age, region] from a frame with one row per region, sex and age."""
        result = np.full(self.shape, absent)
        sex, region = self.sexes_of(frame), positions(frame["region"], self.regions)
        result[sex, frame["age"].to_numpy() // self.step, region] = frame[value].to_numpy()
        return result

    def cohort_arrays(self, frame: pl.DataFrame, *values: str | pl.Expr) -> Floats:
        """An array [value, sex, cohort, region] from rows by region, sex and age_reached."""
        result = np.zeros((len(values), self.shape[0], len(self.ages) + 1, len(self.regions)))
        sex, region = self.sexes_of(frame), positions(frame["region"], self.regions)
        cohort = frame["age_reached"].to_numpy() // self.step
        result[:, sex, cohort, region] = frame.select(values).to_numpy().T
        return result

    def keys(self, ages: Ints | None = None) -> pl.DataFrame:
        """Country, region, sex and age of the rows that `rows` gives."""
        return self._keys_by_age.clone() if ages is None else self._keys(ages)

    @cached_property
    def _keys_by_age(self) -> pl.DataFrame:
        return self._keys(self.ages)

    def _keys(self, ages: Ints) -> pl.DataFrame:
        region, sex, age = np.indices((len(self.regions), self.shape[0], len(ages))).reshape(3, -1)
        return pl.DataFrame(
            {
                "country": pl.Series(self.countries, dtype=pl.String)[self.country_of[region]],
                "region": pl.Series(self.regions, dtype=pl.String)[region],
                **self.sex_columns(sex),
                "age": pl.Series(ages[age], dtype=pl.Int32),
            }
        )


def rows(arrays: Mapping[str, NDArray[np.generic]]) -> list[pl.Series]:
    """Arrays [sex, age, region] as columns, in the order of `Grid.keys`."""
    return [pl.Series(name, array.transpose(2, 0, 1).ravel()) for name, array in arrays.items()]
