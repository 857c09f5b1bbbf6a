"""All countries' origin-destination rates, laid out so that the solver needs few operations."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from regiopop_engine.cohort_component.origin_destination import ODRates
from regiopop_engine.core.grid import Floats, Grid


def _cut(share: Floats, cohorts: slice) -> Floats:
    return share if share.shape[1] == 1 else share[:, cohorts]


def _times(rows: Floats, share: Floats) -> Floats:
    """Distribute out-migrants [sex, cohort, origin] by `share`, and sum them by destination."""
    result: Floats = rows @ share[:, 0] if share.shape[1] == 1 else np.vecmat(rows, share)
    return result


@dataclass(frozen=True)
class _Pools:
    """Migrant pools, at most one per country: all its origins have the same destination shares."""

    grid: Grid
    rate: Floats
    # Shares are [sex, cohort or 1, region]. Between countries, they end in [country, country].
    share: Floats

    def of(self, cohorts: slice) -> "_Pools":
        return _Pools(self.grid, self.rate[:, cohorts], _cut(self.share, cohorts))

    def out_rate(self) -> Floats:
        inside = self.share.ndim == 3
        shares = self.grid.by_country(self.share) if inside else self.share.sum(axis=-1)
        return self.rate * shares.take(self.grid.country_of, axis=-1)

    def add_in_migrants(self, exposure: Floats, total: Floats) -> None:
        movers = self.grid.by_country(self.rate * exposure)
        if self.share.ndim == 3:
            total += movers.take(self.grid.country_of, axis=-1) * self.share
        else:
            total += _times(movers, self.share)


@dataclass(frozen=True)
class _Matrices:
    """Migration matrices, at most one per country: each origin has its own destination shares."""

    rate: Floats
    shares: list[tuple[slice, Floats]]
    inside: bool

    def of(self, cohorts: slice) -> "_Matrices":
        shares = [(origins, _cut(share, cohorts)) for origins, share in self.shares]
        return _Matrices(self.rate[:, cohorts], shares, self.inside)

    def out_rate(self) -> Floats:
        total = np.zeros_like(self.rate)
        for origins, share in self.shares:
            total[..., origins] = share @ np.ones(share.shape[-1])
        return total * self.rate

    def add_in_migrants(self, exposure: Floats, total: Floats) -> None:
        movers = self.rate * exposure
        if not self.inside:
            total += sum(_times(movers[..., origins], share) for origins, share in self.shares)
            return
        # Within a country the same regions are origins and destinations, so the array is reused.
        for origins, share in self.shares:
            movers[..., origins] = _times(movers[..., origins], share)
        total += movers


def _part(grid: Grid, od_rates: list[ODRates], inside: bool) -> _Pools | _Matrices:
    sexes, cohorts, origins, destinations = od_rates[0].share.shape
    rate = np.zeros((*od_rates[0].rate.shape[:2], len(grid.regions)))
    for od in od_rates:
        rate[..., od.origins] = od.rate
    if origins > 1:
        return _Matrices(rate, [(od.origins, od.share) for od in od_rates], inside)
    ends = (len(grid.regions),) if inside else (len(grid.countries), destinations)
    share = np.zeros((sexes, cohorts, *ends))
    for od in od_rates:
        place = od.origins if inside else grid.country_of[od.origins.start]
        share[:, :, place] = od.share[:, :, 0]
    return _Pools(grid, rate, share)


@dataclass(frozen=True)
class Network:
    parts: list[_Pools | _Matrices]
    destinations: int

    @classmethod
    def from_rates(cls, grid: Grid, od_rates: Sequence[ODRates], inside: bool) -> "Network":
        """The destinations are the regions `inside` the origin's country, or else countries."""
        alike: dict[tuple[object, ...], list[ODRates]] = defaultdict(list)
        earlier: Counter[int] = Counter()
        # Countries whose shares vary in the same way (by cohort, by origin) go into one array. A
        # country with several sets of rates puts its second into another array, and so on.
        for od in od_rates:
            first = od.origins.start
            alike[earlier[first], od.share.shape[1], od.share.shape[2] > 1].append(od)
            earlier[first] += 1
        parts = [_part(grid, each, inside) for each in alike.values()]
        return cls(parts, len(grid.regions if inside else grid.countries))

    def of(self, cohorts: slice) -> "Network":
        return replace(self, parts=[part.of(cohorts) for part in self.parts])

    def out_rate(self, like: Floats) -> Floats:
        """The out-migration rate [sex, cohort, origin], to all destinations together."""
        return sum((part.out_rate() for part in self.parts), np.zeros_like(like))

    def in_migrants(self, exposure: Floats) -> Floats:
        """The in-migrants [sex, cohort, destination] that this population at risk sends."""
        total = np.zeros((*exposure.shape[:2], self.destinations))
        for part in self.parts:
            part.add_in_migrants(exposure, total)
        return total
