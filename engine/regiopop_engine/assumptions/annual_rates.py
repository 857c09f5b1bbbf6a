"""One step's annual figures, from schedules and the terms of rules, and its rates by cohort."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Any, TypeVar, cast

import numpy as np

from regiopop_engine.assumptions.adjustments import Factor, Term
from regiopop_engine.assumptions.schedules import EMIGRATION, INTERNAL, Flows, Schedules, Weights
from regiopop_engine.cohort_component.movement import StepRates
from regiopop_engine.cohort_component.origin_destination import Route, matrix_route, shared_routes
from regiopop_engine.core.cohorts import ByAge, cohort_numbers, cohort_rates, rate_triangles
from regiopop_engine.core.grid import FEMALE, Floats, Grid
from regiopop_engine.demography.life_table import cohort_death_rates, survivorship

T = TypeVar("T")


@dataclass
class EarlierRates:
    """Each component's last rates, which need not be worked out again if nothing has changed."""

    _kept: dict[str, tuple[Hashable, Sequence[Term], Any]] = field(default_factory=dict)

    def or_new(self, figures: "AnnualRates", component: str, make: Callable[[], T]) -> T:
        state = figures.schedules.state(component, figures.weights)
        terms, kept = figures.terms_of(component), self._kept.pop(component, None)
        if kept is None or kept[:2] != (state, terms):
            # Freed first, since a matrix may take much of the memory.
            del kept
            kept = state, terms, make()
        self._kept[component] = kept
        return cast(T, kept[2])


def _times(figures: ByAge, factor: Floats | None) -> ByAge:
    """Spares a copy of a large matrix."""
    return figures if factor is None or (factor == 1).all() else figures.times(factor)


@dataclass(frozen=True)
class AnnualRates:
    """`population[sex, age, region]` is that at the step's start."""

    schedules: Schedules
    weights: Weights
    population: Floats
    terms: Mapping[str, Sequence[Term]] = field(default_factory=dict)

    @property
    def grid(self) -> Grid:
        return self.schedules.grid

    def terms_of(self, component: str) -> Sequence[Term]:
        return self.terms.get(component) or [Term(Factor.one(self.grid))]

    def annual(self, component: str) -> ByAge:
        """[sex, age, region], of a component that has no destinations."""
        own = self.schedules.level(component, self.weights, self.population)
        terms = self.terms_of(component)
        return reduce(ByAge.plus, ((t.pattern or own).times(t.factor.level) for t in terms))

    def death_rates(self) -> Callable[[Floats], Floats]:
        """By cohort, for any further factor on the annual rates."""
        step, given = self.grid.step, self.schedules.by_cohort(self.weights)
        annual = self.annual("mortality")

        def under(factor: Floats) -> Floats:
            rates = annual.times(factor)
            if given.all():
                return cohort_rates(rates, step)
            result = cohort_death_rates(survivorship(rates.value, step))
            return np.where(given, cohort_rates(rates, step), result) if given.any() else result

        return under

    def flows(self, component: str, countries: Sequence[int]) -> Iterator[Flows]:
        """Emigration's last destination is the rest of the world."""
        own, *others = self.terms_of(component)
        national = [t.pattern.times(t.factor.level) for t in others if t.pattern and t.converges]
        for flows in self.schedules.flows(component, self.weights, countries):
            block = self.grid.blocks[flows.country]
            level = own.factor.level[..., block]
            shares = _times(flows.shares, own.factor.towards.get(flows.country))
            if flows.rates is None:
                yield Flows(flows.country, None, _times(shares, level[..., None]))
            else:
                parts = (each.of(block) for each in national)
                yield Flows(
                    flows.country, reduce(ByAge.plus, parts, flows.rates.times(level)), shares
                )
        for term in (each for each in others if not each.converges):
            assert term.pattern
            rates = term.pattern.times(term.factor.level)
            for country in sorted(term.factor.towards.keys() & countries):
                if (leaving := rates.of(self.grid.blocks[country])).value.any():
                    yield Flows(country, leaving, ByAge.even(term.factor.towards[country]))

    def routes(self, component: str, countries: Sequence[int] | None = None) -> list[Route]:
        grid, routes = self.grid, []
        countries = range(len(grid.countries)) if countries is None else countries
        for flows in self.flows(component, countries):
            block = grid.blocks[flows.country]
            if flows.rates is None:
                routes.append(matrix_route(block, flows.shares, grid.step))
            else:
                routes += shared_routes(block, flows.rates, flows.shares, grid.step)
        return routes

    def system_arrivals(self) -> Floats:
        """[sex, 1, region]"""
        shares = self.schedules.arrival_shares("system_arrivals", self.weights, self.population)
        own, *others = self.terms_of("system_arrivals")
        return sum((each.factor.level for each in others), shares * own.factor.level)

    def _emigration(self) -> tuple[list[Route], Floats]:
        """The routes to the system's countries, and the rate to the rest of the world."""
        sexes, ages, regions = self.grid.shape
        system, external = [], np.zeros((sexes, ages + 1, regions))
        for route in self.routes(EMIGRATION):
            external[..., route.origins] += route.towards(slice(-1, None)).leaving
            if (inside := route.towards(slice(None, -1))).share.any():
                system.append(inside)
        return system, external

    def rates(self, earlier: EarlierRates | None = None) -> StepRates:
        step, reuse = self.grid.step, partial((earlier or EarlierRates()).or_new, self)
        system, external_out = reuse(EMIGRATION, self._emigration)
        left, reached = reuse("fertility", lambda: rate_triangles(self.annual("fertility"), step))
        return StepRates(
            death=reuse("mortality", lambda: self.death_rates()(np.ones(1))),
            fertility=left[FEMALE] + reached[FEMALE],
            fertility_reached=reached[FEMALE],
            male_share=self.schedules.male_share(self.weights),
            internal=reuse(INTERNAL, lambda: self.routes(INTERNAL)),
            system=system,
            system_arrival=self.system_arrivals(),
            own_arrivals=self.terms_of("internal_destinations")[0].factor.level,
            external_out=external_out,
            immigrants=cohort_numbers(self.annual("immigration"), step),
            net_migrants=cohort_numbers(self.annual("net_migration"), step),
        )
