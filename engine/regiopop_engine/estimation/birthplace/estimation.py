"""Estimate each year's birthplace groups, choosing the method as the paper's section 5 does."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Bools, Floats, Ints
from regiopop_engine.estimation.birthplace.census_counts import CensusCounts
from regiopop_engine.estimation.birthplace.census_dates import CensusDates, Estimate
from regiopop_engine.estimation.birthplace.components import Changes
from regiopop_engine.estimation.birthplace.setting import NONE, Method, Setting
from regiopop_engine.estimation.birthplace.shares import at_years_start, shares_of


@dataclass(frozen=True)
class Year:
    """A year's estimate. By region, `fitted` says if it had counts, and `gap` how far it missed."""

    year: int
    people: Estimate
    fitted: Bools
    gap: Floats


def _pooled(people: Floats, donors: Bools, area: Ints) -> tuple[Floats, Bools]:
    """For each region, the shares of the donors in its area; and whether there are any."""
    members = (area[:, None] == np.arange(area.max() + 1)) & donors[:, None]
    return shares_of(people @ members)[..., area], members.any(axis=0)[area] & (area >= 0)


@dataclass(frozen=True)
class Estimator:
    """Estimates the groups from `counts`, which are as in `CensusCounts` with a `date`.

    Two other sources give shares by year: `apart`, from separate estimates for foreigners and
    nationals, is preferred. `proxy`, from citizenship, is a last resort.
    """

    setting: Setting
    counts: pl.DataFrame
    changes: Changes | None = None
    apart: dict[int, Estimate] = field(default_factory=dict)
    proxy: dict[int, Estimate] = field(default_factory=dict)
    # For each year, the regions in which `apart` rests on counts of that year.
    counted_apart: dict[int, Bools] = field(default_factory=dict)

    @cached_property
    def censuses(self) -> dict[float, CensusCounts]:
        parts = sorted(self.counts.partition_by("date", as_dict=True).items())
        return {date: CensusCounts(self.setting, date, part) for (date,), part in parts}

    def _borrow(self, shares: Estimate, date: float) -> None:
        """Give regions without shares those of their donor area, their parents, or citizenship."""
        setting, donors = self.setting, shares.known
        people = shares.value * setting.population(date)
        for area in sorted(set(setting.choices.donors.values())):
            borrowers = [r for r, donor in setting.choices.donors.items() if donor == area]
            within = donors & setting.regions_in(area)
            borrowed, some = _pooled(people, within, np.zeros(len(within), dtype=np.int64))
            borrows = np.isin(setting.grid.regions, borrowers) & some & ~donors
            shares.take(borrowed, Method.BORROWED, borrows)
        for level in setting.levels:
            if not shares.known.all():
                borrowed, some = _pooled(people, donors, level)
                shares.take(borrowed, Method.BORROWED, some & ~shares.known)
        if self.proxy:
            proxy = self.proxy[min(self.proxy, key=lambda year: abs(year - date))]
            shares.take(proxy.value, Method.CITIZENSHIP, proxy.known & ~shares.known)

    def _complete(self, shares: Estimate, year: int) -> None:
        """A country of which nothing at all is known takes the shares of the others."""
        donors = shares.known
        self._borrow(shares, year)
        donors = donors if donors.any() else shares.known
        people = shares.value * self.setting.population(year)
        borrowed, some = _pooled(people, donors, np.zeros(len(donors), dtype=np.int64))
        shares.take(borrowed, Method.BORROWED, some & ~shares.known)

    def _census_dates(self) -> CensusDates:
        """Fit each date's counts, the most detailed first, so that coarser ones can borrow ages."""
        by_age, dates = CensusDates(self.setting), CensusDates(self.setting)
        for year in self.apart.keys() & self.counted_apart.keys():
            cells = self.apart[year].value * self.setting.population(year)
            added = Estimate(cells, np.full(cells.shape, Method.ADDED))
            dates.add(year, added, self.apart[year].known & self.counted_apart[year])
        ranks = sorted({int(rank) for each in self.censuses.values() for rank in set(each.rank)})
        if max(ranks, default=0) > 0:
            for date, census in self.censuses.items():
                if census.has_ages.any():
                    people, _ = census.fitted(Estimate.empty(self.setting.shape))
                    by_age.add(date, people, census.has_ages)
        for rank in (each for each in ranks if each >= 0):
            fits = []
            for date, census in self.censuses.items():
                if (census.rank == rank).any():
                    first, profile = dates.shares(date), by_age.shares(date)
                    first.take(profile.value, Method.BORROWED, profile.known & ~first.known)
                    self._borrow(first, date)
                    # Full counts stand on their own, and owe nothing to another date's.
                    first.take(first.value, NONE, census.rank == 0)
                    people, _ = census.fitted(first)
                    borrowed = (people.method >= Method.BORROWED) & (census.rank == 1)
                    people.method[borrowed] = Method.FITTED
                    fits.append((date, people, census.rank == rank))
            for each in fits:
                dates.add(*each)
        return dates

    def _by_components(self, before: Year, shares: Estimate, dates: CensusDates) -> Bools:
        """Update `shares` by the component method, where a count exists but no new one."""
        assert self.changes
        setting, year = self.setting, before.year + 1
        start, part = before.people.value.copy(), np.ones(setting.shape[-1])
        usable = np.isin(setting.choices.wanted(setting.grid, year), (NONE, Method.COMPONENT))
        follows = dates.known(0, before.year)
        for date, census in self.censuses.items():
            full = census.rank == 0
            if date == year:
                usable &= ~full
            elif before.year < date < year and full.any():
                # A census has the changes up to its day already.
                at_start = at_years_start(dates.people[date].value, date - before.year)
                np.copyto(start, at_start * setting.population(before.year), where=full)
                part[full], follows = year - date, follows | full
        value, known = self.changes.shares(year, start, part)
        shares.take(value, Method.COMPONENT, usable & follows & known)
        return usable & follows & known

    def years(self, borrowing: bool = True) -> Iterator[Year]:
        """Each year's estimate. Without `borrowing`, a region that no count covers gets none."""
        setting, dates, before = self.setting, self._census_dates(), None
        nowhere = np.full(setting.shape[-1], False)
        counted = np.any([nowhere, *(each.rank == 0 for each in self.censuses.values())], axis=0)
        # Changes carry the groups through years that have no population too.
        between = range(min(setting.stocks), max(setting.stocks)) if self.changes else ()
        for year in sorted({*setting.stocks, *between}):
            shares, carried, fitted = dates.shares(year), nowhere, nowhere
            if self.changes and before:
                carried = self._by_components(before, shares, dates)
            if year in self.apart:
                shares.take(self.apart[year].value, Method.ADDED, self.apart[year].known & ~counted)
            if borrowing and not shares.known.all():
                self._complete(shares, year)
            people = Estimate(shares.value * setting.population(year), shares.method)
            gap: Floats = np.zeros(len(fitted))
            if year in self.censuses:
                census = self.censuses[year]
                (met, gap), fitted = census.fitted(shares), census.rank >= 0
                # Cells that the first fit took from counts keep the method that it gave them.
                kept = (shares.method != NONE) & (shares.method <= Method.EXTENDED)
                people.take(met.value, np.where(kept, shares.method, met.method), fitted)
            dates.add(year, people, carried)
            before = Year(year, people, fitted, gap * fitted * setting.has_stock(year))
            if year in setting.stocks:
                yield before
