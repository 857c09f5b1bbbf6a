"""One cohort-component step by movement accounts (Kupiszewska & Kupiszewski 2010, section 4.3).

The paper inverts I + M/2 over all regions, once per cohort, where M is the matrix of rates. But
internal moves stay inside a country and international ones pass through country totals, so M times
a vector is cheap, and Jacobi iterations solve many cohorts at once. No more than half of a cell's
error reaches other cells in an iteration, so they always converge. Changes of population group are
further moves in the same iteration.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.groups import Mixing
from regiopop_engine.cohort_component.network import Network
from regiopop_engine.cohort_component.origin_destination import ODRates
from regiopop_engine.core.grid import Floats, Grid, ratio

# Above this total of exit rates, the accounts would take more people than a cell has.
MOST_EXITS = 2.0
# The error at least halves in each iteration, so this many leave none that a double can hold.
_MOST_ITERATIONS = 200
# An iteration works on about this many arrays, and a core can count on about this much cache.
_ARRAYS, _CACHE_BYTES = 30, 24_000_000


@dataclass(frozen=True)
class RestOfCountry:
    """A step's moves [sex, cohort, region] with the part of the country that is not projected."""

    departures: Floats  # rates
    arrivals: Floats  # people


@dataclass(frozen=True)
class StepRates:
    """The rates and counts of a whole step. Arrays are [sex, cohort, region] unless noted."""

    death: Floats
    # With population groups, these two begin with an axis of the mothers' groups.
    fertility: Floats  # [cohort, region], per woman
    male_share: Floats  # [region], of births
    internal: Sequence[ODRates]  # to the regions of the origins' own country
    system: Sequence[ODRates]  # to countries
    system_arrival: Floats  # [sex, 1, region]: each region's share of its country's system_in
    external_out: Floats
    immigrants: Floats  # people
    net_migrants: Floats  # people, signed
    # The part of `fertility` that belongs to the age group reached. It is half if not given.
    fertility_reached: Floats | None = None
    # Under `top_down`, the weight of destination shares against population in placing in-migrants.
    own_arrivals: Floats | float = 1.0
    # Under `top_down`, 1 where those shares weigh origins as in the reference years, and else 0.
    fixed_origins: Floats | float = 1.0
    # The iterations end when no cell changes by more than this share.
    tolerance: float = 1e-11
    rest: RestOfCountry | None = None
    # The rates of observed net losses, which `net_migrants` then leaves out.
    net_loss: Floats | None = None
    mixing: Mixing = field(default_factory=Mixing)

    @cached_property
    def to_the_world(self) -> Floats:
        """The rates of emigration to the rest of the world and of net losses, together."""
        return self.external_out if self.net_loss is None else self.external_out + self.net_loss

    def newborn(self, births: Floats) -> Floats:
        """The children [sex, 1, region] of the births that are by mothers' cohort."""
        return self.mixing.children(births.sum(axis=-2), self.male_share)


@dataclass(frozen=True)
class Accounts:
    """A step's demographic accounts, in people [sex, cohort, region]. Births are in cohort 0."""

    start: Floats
    births: Floats
    deaths: Floats
    internal_in: Floats
    internal_out: Floats
    system_in: Floats
    system_out: Floats
    external_in: Floats
    external_out: Floats
    end: Floats
    exit_scale: Floats  # below 1 where exit rates were cut to leave nobody negative
    unmet_loss: Floats  # net emigrants who were not there to leave
    # These two are None if nobody changes group.
    group_in: Floats | None = None
    group_out: Floats | None = None

    @property
    def columns(self) -> dict[str, Floats]:
        return {name: values for name, values in vars(self).items() if values is not None}


@dataclass(frozen=True)
class Outcome:
    """A step's accounts, and the death and fertility rates by cohort that they imply."""

    accounts: Accounts
    death: Floats
    fertility: Floats
    # Those of `internal_in` who come from the rest of the country, where the method needs them.
    from_rest: Floats | float = 0.0


@dataclass(frozen=True)
class Moves:
    """A step's origin-destination rates, within countries and between them."""

    grid: Grid
    internal: Network
    system: Network
    system_arrival: Floats
    mixing: Mixing

    @classmethod
    def at(cls, grid: Grid, rates: StepRates) -> "Moves":
        internal = Network.from_rates(grid, rates.internal, inside=True)
        system = Network.from_rates(grid, rates.system, inside=False)
        return cls(grid, internal, system, rates.system_arrival, rates.mixing)

    def of(self, cohorts: slice) -> "Moves":
        internal, system = self.internal.of(cohorts), self.system.of(cohorts)
        return replace(self, internal=internal, system=system, mixing=self.mixing.of(cohorts))

    def in_migrants(self, exposure: Floats) -> tuple[Floats, Floats]:
        """In-migrants from the country's other regions, and from other modelled countries."""
        countries = self.mixing.arrivals(self.grid, self.system.in_migrants, exposure)
        countries = countries.take(self.grid.country_of, axis=-1)
        return self.internal.in_migrants(exposure), countries * self.system_arrival


def _solve(
    moves: Moves, rates: StepRates, cohorts: slice, start: Floats, births: Floats | float
) -> Accounts:
    """The accounts of some cohorts, by iterating in-migrants and end populations in turn."""
    moves, newborn = moves.of(cohorts), cohorts.start == 0
    death, external_out, immigrants, net_migrants = (
        each[:, cohorts]
        for each in (rates.death, rates.to_the_world, rates.immigrants, rates.net_migrants)
    )
    internal, system = moves.internal.out_rate(start), moves.system.out_rate(start)
    if rates.rest:
        internal += rates.rest.departures[:, cohorts]
    moving = internal + system + external_out
    if mixes := moves.mixing.transitions is not None:
        moving += (changing := moves.mixing.out_rate())
    # The newborn start from nobody, so that no death rate can make them negative.
    scale = MOST_EXITS / np.maximum(moving if newborn else moving + death, MOST_EXITS)
    death = death if newborn else death * scale
    half_exits, half_scale = (death + moving * scale) / 2, scale / 2
    fixed = start * np.maximum(1 - half_exits, 0.0) + births + immigrants + net_migrants
    if rates.rest:
        fixed += rates.rest.arrivals[:, cohorts]
    staying = 1 / (1 + half_exits)

    end = np.maximum(fixed, 0.0) * staying
    both = start + end
    for _ in range(_MOST_ITERATIONS):
        internal_in, system_in = moves.in_migrants(both * half_scale)
        supply = fixed + internal_in + system_in
        if mixes:
            supply += (group_in := moves.mixing.entrants(both * half_scale))
        end = np.maximum(supply, 0.0) * staying
        previous, both = both, start + end
        if (both * (1 - rates.tolerance) <= previous).all():
            break

    if rates.rest:
        internal_in += rates.rest.arrivals[:, cohorts]
    movers = both * half_scale
    loss = np.maximum(-net_migrants, 0.0)
    unmet = np.minimum(np.maximum(-supply, 0.0), loss)
    return Accounts(
        start=start,
        births=np.zeros_like(start) + births,
        deaths=death * both / 2,
        internal_in=internal_in,
        internal_out=internal * movers,
        system_in=system_in,
        system_out=system * movers,
        external_in=immigrants + np.maximum(net_migrants, 0.0),
        external_out=external_out * movers + (loss - unmet),
        end=end,
        exit_scale=scale,
        unmet_loss=unmet,
        group_in=np.asarray(group_in) if mixes else None,
        group_out=changing * movers if mixes else None,
    )


def _batches(rates: StepRates) -> list[slice]:
    """Divide the cohorts alive at the start into batches that fit the processor's cache."""
    by_cohort = [each.share for each in (*rates.internal, *rates.system) if each.share.shape[1] > 1]
    size = _ARRAYS * rates.death[:, 0].nbytes + sum(share[:, 0].nbytes for share in by_cohort)
    count, width = rates.death.shape[1], max(1, _CACHE_BYTES // size)
    return [slice(first, min(first + width, count)) for first in range(1, count, width)]


def project_step(grid: Grid, population: Floats, rates: StepRates) -> Accounts:
    """The accounts of the step that starts from `population[sex, age, region]`."""
    moves = Moves.at(grid, rates)
    count = len(fields(Accounts)) - 2 * (rates.mixing.transitions is None)
    whole = Accounts(*np.empty((count, *rates.death.shape)))

    def fill(cohorts: slice, start: Floats, births: Floats | float = 0.0) -> None:
        for name, values in _solve(moves, rates, cohorts, start, births).columns.items():
            getattr(whole, name)[:, cohorts] = values

    batches = _batches(rates)
    starts = [population[:, batch.start - 1 : batch.stop - 1] for batch in batches]
    if len(batches) == 1:
        fill(batches[0], starts[0])
    else:
        with ThreadPoolExecutor(pl.thread_pool_size()) as threads:
            list(threads.map(fill, batches, starts))
    women = (population[grid.women] + whole.end[grid.women, 1:]) / 2
    births = rates.newborn(rates.fertility[..., 1:, :] * women)
    fill(slice(0, 1), np.zeros_like(births), births)
    return whole


def population_shares(grid: Grid, population: Floats) -> Floats:
    """[region]: its share of its country's people; equal shares in an empty country."""
    people = population.sum(axis=(0, 1))
    equal = 1 / grid.by_country(np.ones_like(people))[grid.country_of]
    return ratio(people, grid.by_country(people)[grid.country_of], equal)
