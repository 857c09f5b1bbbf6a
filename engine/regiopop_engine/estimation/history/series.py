"""A country's past stocks, and the net migration that they show from each to the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Floats, Grid, ratio

# Older cohorts change more with mortality than with migration, so the series leaves them out.
MOBILE_UNTIL = 60
# Beyond this many years, some mothers of the children would not be in the first stock.
_FARTHEST = 15
# Death rates were about this much higher a year earlier. Those deaths would pass for emigrants.
_PAST_IMPROVEMENT = 0.02
YEARS_OF_HISTORY, PERIOD, _MOST_PERIODS = 30, 5, 4


@dataclass(frozen=True)
class Series:
    """Annual net migration rates [interval, region] of the people under 60, oldest first."""

    first_years: Floats
    last_years: Floats
    people: Floats
    rates: Floats

    @cached_property
    def national(self) -> Floats:
        return ratio((self.rates * self.people).sum(axis=1), self.people.sum(axis=1))

    @property
    def regional(self) -> Floats:
        """Each region's rate less its country's."""
        return self.rates - self.national[:, None]

    def until(self, year: float) -> "Series":
        kept = self.last_years <= year
        arrays = self.first_years, self.last_years, self.people, self.rates
        return Series(*(each[kept] for each in arrays))

    def years_in(self, first: float, last: float) -> Floats:
        """How many of each interval's years lie between these two."""
        inside = np.minimum(self.last_years, last) - np.maximum(self.first_years, first)
        return np.asarray(np.maximum(inside, 0))


@dataclass(frozen=True)
class History:
    """One country's `stocks[year]` as [sex, single age, region], and the years to leave out."""

    country: int
    stocks: dict[int, Floats]
    excluded: frozenset[int]

    def _usable(self, first: int, last: int) -> bool:
        return last - first <= _FARTHEST and self.excluded.isdisjoint(range(first, last))

    @cached_property
    def intervals(self) -> list[tuple[int, int]]:
        return [pair for pair in pairwise(sorted(self.stocks)) if self._usable(*pair)]

    def series(self, mortality: Floats) -> Series:
        """`mortality` has the annual death rates [sex, single age, region]."""
        hazard = np.cumsum(mortality, axis=1) - mortality / 2
        people, rates = [], []
        for first, last in self.intervals:
            gap = last - first
            ages = max(min(MOBILE_UNTIL, mortality.shape[1] - 1 - gap), 0)
            young, older = slice(0, ages), slice(gap, ages + gap)
            ago = max(self.intervals[-1][1] - PERIOD / 2 - (first + last) / 2, 0)
            risk = (hazard[:, older] - hazard[:, young]) * (1 + _PAST_IMPROVEMENT) ** ago
            survivors = self.stocks[first][:, young] * np.exp(-risk)
            before, after = (e.sum(axis=(0, 1)) for e in (survivors, self.stocks[last][:, older]))
            people.append((before + after) / 2)
            rates.append(ratio(after - before, people[-1]) / gap)
        first_years, last_years = np.array(self.intervals, float).T
        return Series(first_years, last_years, np.array(people), np.array(rates))

    def periods(self, step: int) -> list[list[tuple[int, int]]]:
        """The pairs of stocks in each period of about five years, the latest period first.

        Two stocks a step apart are the best, since they show each cohort whole.
        """
        result: list[list[tuple[int, int]]] = []
        left = self.intervals
        while left and len(result) < _MOST_PERIODS:
            last = left[-1][1]
            pairs = [(a, b) for a, b in left if a >= last - PERIOD and b == a + 1]
            whole = step > 1 and last - step in self.stocks and self._usable(last - step, last)
            if whole or not pairs or pairs[-1] != left[-1]:
                earlier = (a for a, _ in left if self._usable(a, last))
                pairs = [(min(earlier, key=lambda year: abs(last - year - PERIOD)), last)]
            result.append(pairs)
            left = [each for each in left if each[1] <= pairs[0][0]]
        return result


def histories(grid: Grid, stocks: pl.DataFrame, excluded: pl.DataFrame) -> Iterator[History]:
    """The countries that have two stocks of all their regions. `excluded` has country and year."""
    by_year = {
        int(year): grid.by_single_age.array(rows, "population", np.nan)
        for (year,), rows in stocks.partition_by("year", as_dict=True).items()
    }
    for country, block in enumerate(grid.blocks):
        own = {year: each[..., block] for year, each in by_year.items()}
        whole = {year: each for year, each in own.items() if not np.isnan(each).any()}
        left_out = excluded.filter(country=grid.countries[country])["year"]
        if (history := History(country, whole, frozenset(left_out))).intervals:
            yield history
