"""Iterative proportional fitting (IPF) of birthplace groups to one date's counts (section 3.5).

Its margins are blocks of cells as in `harmonising/ipf.py`, not whole axes as in `core/ipf.py`, but
they may span several groups, and the groups must also sum to the population of each cell.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.core.grid import NO_LIMIT, Bools, Floats, Ints, positions, ratio
from regiopop_engine.estimation.birthplace.census_dates import Estimate
from regiopop_engine.estimation.birthplace.setting import Method, Setting
from regiopop_engine.estimation.birthplace.tails import with_tails
from regiopop_engine.estimation.harmonising import margins as counted
from regiopop_engine.estimation.harmonising.ipf import Fit, fit
from regiopop_engine.estimation.harmonising.margins import Margin

_MOST_ITERATIONS = 300
_TOLERANCE = 1e-11
# This is added to the seed, so that a count has somewhere to go in cells that have nobody.
_EPSILON = 1e-12
# Counts tell ages apart if no group below old age is wider than this.
_WIDEST, _OLD = 10, 65
# Groups that a census omits had nobody, if those that it lists are about the whole population.
_NEARLY_ALL = 0.95


@dataclass(frozen=True)
class CensusCounts:
    """One date's counts, as for `margins_of`, with a `label` that names a group or several."""

    setting: Setting
    date: float
    counts: pl.DataFrame

    @cached_property
    def _margins(self) -> list[tuple[list[int], list[Margin]]]:
        """For each label, widest first: the groups that it covers, and its counts as margins."""
        parts = sorted(self.counts.partition_by("label", as_dict=True).items())
        groups_of, margins_of = self.setting.choices.groups_of, self.setting.margins
        found = [(groups_of(str(label)), margins_of(part)) for (label,), part in parts]
        return sorted((each for each in found if each[1]), key=lambda each: -len(each[0]))

    @cached_property
    def _detail(self) -> pl.DataFrame:
        """For each region and counted area: how far `above` it is, and whether it is `detailed`."""
        groups, part = self.setting.choices.groups, pl.col("role") == "part"
        known, low, high = pl.col("value").is_not_null(), pl.col("age_from"), pl.col("age_until")
        young = low < min(_OLD, self.setting.grid.open_age)
        cut_short = ~known & (high == NO_LIMIT) & (low < self.setting.grid.open_age)
        coarse = pl.col("sex").is_null() | (young & (high - low > _WIDEST)) | cut_short
        areas = (
            self.counts.group_by("area", "label")
            .agg(fine=~(part & coarse).any() & (part & known).any())
            .group_by("area")
            .agg(detailed=(pl.col("fine") & pl.col("label").is_in(groups)).sum() >= len(groups) - 1)
        )
        return self.setting.area_hierarchy.with_columns(
            above=pl.max("depth").over("region") - pl.col("depth")
        ).join(areas, on="area")

    def _per_region(self, value: pl.Expr, absent: int) -> Ints:
        found = self._detail.group_by("region").agg(value=value)
        result = np.full(self.setting.shape[-1], absent)
        result[positions(found["region"], self.setting.grid.regions)] = found["value"]
        return result

    @cached_property
    def rank(self) -> Ints:
        """How good each region's counts are: 0 for its own by sex and age, 1 for coarser ones of
        its own, 2 and 3 likewise for its parent's, and so on. It is -1 if there are none."""
        return self._per_region((2 * pl.col("above") + ~pl.col("detailed")).min(), -1)

    @cached_property
    def has_ages(self) -> Bools:
        return self._per_region(pl.col("detailed").any(), 0) > 0

    def _first_fit(self, seed: Floats) -> tuple[Floats, dict[int, Fit], Bools]:
        """Fit each label to its own counts. Returns people, each group's fit, and covered cells."""
        people, fits, covered = seed.copy(), {}, np.full(seed.shape, False)
        for groups, margins in self._margins:
            total = people[groups].sum(axis=0) + _EPSILON**2
            fitted = fit(total, margins, smooth=False)
            people[groups] *= np.nan_to_num(fitted.value / total, nan=1.0)
            covered[groups] |= fitted.method >= 0
            if len(groups) == 1:
                fits[groups[0]] = fitted
        return people, fits, covered

    def _own_shares(self, population: Floats) -> Floats:
        """A first estimate from nothing but these counts.

        A group has one share where it is counted (equation 8), and elsewhere that of the nearest
        ages counted. Of groups that are not counted at all, the main one takes what is left.
        """
        shape, choices = self.setting.shape, self.setting.choices
        counts = np.full(shape, np.nan)
        for group, fitted in self._first_fit(np.broadcast_to(population, shape))[1].items():
            counts[group] = fitted.value
        known = ~np.isnan(counts)
        pair = np.nan_to_num(counts), population * known
        overall = ratio(*(each.sum(axis=(1, 2), keepdims=True) for each in pair))
        ages = np.arange(shape[2])
        nearness = 0.5 ** np.abs(ages - ages[:, None])
        near = ratio(*(nearness @ (each + 1e-3 * each[:, ::-1]) for each in pair))
        shares = np.where(known, overall, near)
        unlisted = ~known.any(axis=(1, 2), keepdims=True)
        main = (np.array(choices.groups) == choices.main).reshape(-1, 1, 1, 1)
        takes = unlisted & (main | ~(unlisted & main).any(axis=0))
        left = np.maximum(1 - shares.sum(axis=0), _EPSILON)
        return shares + ratio(takes * left, takes.sum(axis=0))

    def _to_counts(self, people: Floats) -> Floats:
        """Scale the groups to their counts (equation 9b)."""
        people = people.copy()
        for groups, margins in self._margins:
            for margin in reversed(margins):
                sums = margin.sums(people[groups].sum(axis=0))[:-1]
                people[groups] *= margin.factors(margin.value, sums)
        return people

    def _omitted(self, people: Floats, covered: Bools, population: Floats) -> Bools:
        """The groups taken as empty, since a census of nearly everyone leaves them out."""
        listed = covered.any(axis=(1, 2))
        counted = (people * covered).sum(axis=(0, 1, 2))
        whole = (listed.sum(axis=0) > 1) & (counted >= _NEARLY_ALL * population.sum(axis=(0, 1)))
        omitted: Bools = (~listed & whole & ~self.setting.has_stock(self.date))[:, None, None]
        return omitted

    def _methods(self, first: Estimate, fits: dict[int, Fit], people: Floats) -> Ints:
        method = np.where((self.rank >= 2) & ~first.known, Method.BORROWED, first.method)
        method = np.where(method < 0, Method.FITTED, method)
        own = np.full_like(method, Method.RESIDUAL)
        grid = self.setting.grid
        for group, fitted in fits.items():
            before = np.add.reduceat(fitted.value, grid.ages, axis=1)
            after = np.add.reduceat(people[group], grid.ages, axis=1)
            kept = np.repeat(np.isclose(before, after, 1e-7, 1e-7), grid.widths, axis=1)
            own[group] = np.select(
                [
                    fitted.method < 0,
                    (fitted.method == counted.Method.OBSERVED) & kept,
                    fitted.method <= counted.Method.PRORATED,
                ],
                [Method.RESIDUAL, Method.OBSERVED, Method.PRORATED],
                Method.SPLIT,
            )
            # A count of exactly this sex and age group keeps its method, whatever other ages lack.
            np.copyto(method[group], own[group], where=own[group] <= Method.PRORATED)
        return np.where(self.rank == 0, own, method)

    def fitted(self, first: Estimate) -> tuple[Estimate, Floats]:
        """Fit a first estimate of the shares to the counts. Where the population is known, it wins.

        Returns the people, and for each region by how many they differ from the counts.
        """
        population = self.setting.population(self.date)
        shares = first.value
        if (~first.known & (self.rank >= 0)).any():
            shares = np.where(first.known, shares, self._own_shares(population + _EPSILON))
        seed = (shares + _EPSILON) * (population + _EPSILON)
        people, fits, covered = self._first_fit(seed)
        modelled = ~first.known | (first.method[0, 0, 0] >= Method.BORROWED)
        tailed, tails = with_tails(seed, fits, population, modelled & (self.rank == 1))
        if tails.any():
            people, fits, covered = self._first_fit(tailed)
            covered |= tails
        omitted = self._omitted(people, covered, population)
        people, covered = people * ~omitted, covered | omitted

        free = ratio(seed * ~covered, (seed * ~covered).sum(axis=0))
        binding = self.setting.has_stock(self.date) | ~covered.all(axis=0)
        shares = ratio(seed, seed.sum(axis=0))

        def to_population(people: Floats) -> Floats:
            """Scale to the population (equation 9a). Groups without counts take what is left."""
            people = people * covered
            people += free * np.maximum(population - people.sum(axis=0), 0.0)
            return np.where(binding, ratio(people, people.sum(axis=0), shares) * population, people)

        people = to_population(people)
        for _ in range(_MOST_ITERATIONS):
            asked = self._to_counts(people)
            previous, people = people, to_population(asked)
            if np.abs(people - previous).sum() <= _TOLERANCE * people.sum():
                break
        method = self._methods(first, fits, people)
        method = np.where(tails.any(axis=0), Method.EXTENDED, method)
        gap = np.abs(self._to_counts(people) - people).sum(axis=(0, 1, 2))
        return Estimate(people, method), gap
