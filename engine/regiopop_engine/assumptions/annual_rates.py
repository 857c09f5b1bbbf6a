"""A step's annual age-specific rates under its adjustments, and their conversion to cohorts."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any, TypeVar, cast

import numpy as np

from regiopop_engine.assumptions.adjustments import Adjustment, Factor
from regiopop_engine.assumptions.schedules import (
    EMIGRATION,
    FROM_REST,
    GROUP_TRANSITIONS,
    INTERNAL,
    TO_REST,
    Flows,
    Schedules,
    Weights,
)
from regiopop_engine.cohort_component.groups import Mixing
from regiopop_engine.cohort_component.movement import RestOfCountry, StepRates
from regiopop_engine.cohort_component.origin_destination import ODRates, from_matrix, from_shares
from regiopop_engine.core.cohorts import ByAge, cohort_numbers, cohort_rates, rate_triangles
from regiopop_engine.core.grid import Floats, Grid
from regiopop_engine.demography.life_table import (
    cohort_death_rates,
    cohort_survivorship,
    lower_shares,
    survivorship,
)

T = TypeVar("T")


@dataclass
class EarlierRates:
    """A cache of each component's latest rates, which are reused while its inputs stay the same."""

    _kept: dict[str, tuple[Hashable, Sequence[Adjustment], Any]] = field(default_factory=dict)

    def or_new(
        self, annual: "AnnualRates", component: str, make: Callable[[], T], name: str = ""
    ) -> T:
        """`name` tells apart two things that are made from one component."""
        state = annual.schedules.state(component, annual.weights)
        adjustments, kept = annual.adjustments_of(component), self._kept.pop(component + name, None)
        if kept is None or kept[:2] != (state, adjustments):
            # The old rates are freed first, since a migration matrix may take much of the memory.
            del kept
            kept = state, adjustments, make()
        self._kept[component + name] = kept
        return cast(T, kept[2])


def _times(values: ByAge, factor: Floats | None) -> ByAge:
    """Multiply, unless the factor is 1: that avoids copying a large matrix."""
    return values if factor is None or (factor == 1).all() else values.times(factor)


@dataclass(frozen=True)
class AnnualRates:
    """The annual rates and counts of one step, which starts with `population[sex, age, region]`."""

    schedules: Schedules
    weights: Weights
    population: Floats
    adjustments: Mapping[str, Sequence[Adjustment]] = field(default_factory=dict)

    @property
    def grid(self) -> Grid:
        return self.schedules.grid

    def adjustments_of(self, component: str) -> Sequence[Adjustment]:
        return self.adjustments.get(component) or [Adjustment(Factor.one(self.grid))]

    def annual(self, component: str) -> ByAge:
        """The adjusted rates or counts [sex, age, region] of a component without destinations."""
        own = self.schedules.level(component, self.weights, self.population)
        parts = ((a.profile or own).times(a.factor.level) for a in self.adjustments_of(component))
        return reduce(ByAge.plus, parts)

    def death_rates(self) -> Callable[[Floats], Floats]:
        """A function that gives the cohorts' death rates, for any further factor on mortality."""
        step, given = self.grid.step, self.schedules.by_cohort("mortality", self.weights)
        annual = self.annual("mortality")

        def under(factor: Floats) -> Floats:
            rates = annual.times(factor)
            if given.all():
                return cohort_rates(rates, step)
            result = cohort_death_rates(survivorship(rates.value, step))
            return np.where(given, cohort_rates(rates, step), result) if given.any() else result

        return under

    def lower_shares(self, death: Floats, earlier: EarlierRates) -> Floats:
        """Of the deaths at these cohort rates, the share that falls after the birthday."""

        def shares() -> Floats:
            step, given = self.grid.step, self.schedules.by_cohort("mortality", self.weights)
            surviving = cohort_survivorship(death)
            by_age = lower_shares(surviving, step, self.annual("mortality").value)
            return np.where(given, lower_shares(surviving, step), by_age) if given.any() else by_age

        return earlier.or_new(self, "mortality", shares, "lower shares")

    def flows(self, component: str, countries: Sequence[int]) -> Iterator[Flows]:
        """The adjusted moves out of these countries. Emigration's last destination is the world."""
        own, *others = self.adjustments_of(component)
        national = [a.profile.times(a.factor.level) for a in others if a.profile and a.converges]
        for flows in self.schedules.flows(component, self.weights, countries):
            block = self.grid.blocks[flows.country]
            level = own.factor.level[..., block]
            shares = _times(flows.shares, own.factor.towards.get(flows.country))
            if flows.rates is None:
                yield Flows(flows.country, None, _times(shares, level[..., None]))
            else:
                parts = (each.of(block) for each in national)
                rates = reduce(ByAge.plus, parts, flows.rates.times(level))
                yield Flows(flows.country, rates, shares)
        for adjustment in (each for each in others if not each.converges):
            assert adjustment.profile
            rates = adjustment.profile.times(adjustment.factor.level)
            for country in sorted(adjustment.factor.towards.keys() & countries):
                if (out := rates.of(self.grid.blocks[country])).value.any():
                    yield Flows(country, out, ByAge.even(adjustment.factor.towards[country]))

    def od_rates(self, component: str, countries: Sequence[int] | None = None) -> list[ODRates]:
        grid, od_rates = self.grid, []
        countries = range(len(grid.countries)) if countries is None else countries
        for flows in self.flows(component, countries):
            block = grid.blocks[flows.country]
            if flows.rates is None:
                od_rates.append(from_matrix(block, flows.shares, grid.step))
            else:
                od_rates += from_shares(block, flows.rates, flows.shares, grid.step)
        return od_rates

    def system_arrivals(self) -> Floats:
        """Each region's share [sex, 1, region] of its country's immigrants from the system."""
        shares = self.schedules.arrival_shares("system_arrivals", self.weights, self.population)
        own, *others = self.adjustments_of("system_arrivals")
        return sum((each.factor.level for each in others), shares * own.factor.level)

    def _emigration(self) -> tuple[list[ODRates], Floats]:
        """The emigration rates to the modelled countries, and those to the rest of the world."""
        sexes, ages, regions = self.grid.shape
        system, external = [], np.zeros((sexes, ages + 1, regions))
        for od in self.od_rates(EMIGRATION):
            external[..., od.origins] += od.rate * od.share[..., -1]
            if (inside := od.share[..., :-1]).any():
                system.append(ODRates(od.origins, od.rate, inside))
        return system, external

    def _rest_of_country(self) -> RestOfCountry | None:
        names, step = (TO_REST, FROM_REST), self.grid.step
        if not any(self.schedules.has(name) or name in self.adjustments for name in names):
            return None
        departures, arrivals = map(self.annual, names)
        return RestOfCountry(cohort_rates(departures, step), cohort_numbers(arrivals, step))

    def net_losses(self) -> tuple[ByAge, ByAge] | None:
        """The observed net losses under the rules, as people and as rates, if there are any."""
        if not (losses := self.schedules.net_losses(self.weights)):
            return None
        level = self.adjustments_of("net_migration")[0].factor.level
        return losses[0].times(-level), losses[1].times(level)

    def _net_migration(self) -> tuple[Floats, Floats | None]:
        """The net migrants who are numbers, and the rates that stand for the observed losses."""
        net, step = self.annual("net_migration"), self.grid.step
        if not (losses := self.net_losses()):
            return cohort_numbers(net, step), None
        numbers = cohort_numbers(net.plus(losses[0]), step)
        # What the subtraction leaves of a loss is rounding, and no net emigrant.
        numbers[np.abs(numbers) < 1e-9] = 0.0
        return numbers, cohort_rates(losses[1], step)

    def _mixing(self) -> Mixing:
        grid, schedules, transitions = self.grid, self.schedules, None
        if grid.groups and (od_rates := self.od_rates(GROUP_TRANSITIONS)):
            sexes, ages, regions = grid.shape
            transitions = np.zeros((sexes, ages + 1, regions, len(grid.groups)))
            for od in od_rates:
                transitions[:, :, od.origins] += od.rate[..., None] * od.share
        return Mixing(transitions, schedules.birth_groups(self.weights), schedules.groups_abroad)

    def rates(self, earlier: EarlierRates | None = None) -> StepRates:
        step, reuse = self.grid.step, partial((earlier or EarlierRates()).or_new, self)
        system, external_out = reuse(EMIGRATION, self._emigration)
        left, reached = reuse("fertility", lambda: rate_triangles(self.annual("fertility"), step))
        (net_migrants, net_loss), women = self._net_migration(), self.grid.women
        return StepRates(
            death=reuse("mortality", lambda: self.death_rates()(np.ones(1))),
            fertility=left[women] + reached[women],
            fertility_reached=reached[women],
            male_share=self.schedules.male_share(self.weights),
            internal=reuse(INTERNAL, lambda: self.od_rates(INTERNAL)),
            system=system,
            system_arrival=self.system_arrivals(),
            own_arrivals=self.adjustments_of("internal_destinations")[0].factor.level,
            fixed_origins=self.adjustments_of("internal_origins")[0].factor.level,
            external_out=external_out,
            immigrants=cohort_numbers(self.annual("immigration"), step),
            net_migrants=net_migrants,
            net_loss=net_loss,
            rest=self._rest_of_country(),
            mixing=self._mixing(),
        )
