"""A step's figures while the rules are applied to them, one after another."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from regiopop_engine.assumptions.adjustments import Factor, Term, narrowed
from regiopop_engine.assumptions.annual_rates import AnnualRates
from regiopop_engine.assumptions.schedules import INTERNAL, ROUTED
from regiopop_engine.cohort_component.origin_destination import Route
from regiopop_engine.core.cohorts import ByAge, cohort_exposure, cohort_rates
from regiopop_engine.core.grid import Bools, Floats, Grid, ratio
from regiopop_engine.scenarios.rules import Cells, Rule


@dataclass
class _Layer:
    """A term with its factor in two: a target undoes the `size` of earlier rules, not the `shape`."""

    shape: Factor
    size: Factor
    name: str | None = None
    pattern: ByAge | None = None
    part: str | None = None


class Draft:
    """One component's terms."""

    def __init__(self, grid: Grid, component: str) -> None:
        self._grid, self._component = grid, component
        self._layers = [_Layer(Factor.one(grid), Factor.one(grid))]

    def terms(self) -> list[Term]:
        return [Term(each.shape.times(each.size), each.name, each.pattern) for each in self._layers]

    def _reach(self, cells: Cells, country: int) -> Bools:
        origins = narrowed(cells.mask[..., self._grid.blocks[country]].astype(float), [1, 2])
        return (origins[..., None] > 0) & cells.ends(self._component, country)

    def _factor(self, cells: Cells, by: Floats | float) -> Factor:
        level = np.where(cells.mask, by, 1.0)
        if cells.destinations is None:
            return Factor(level)
        towards = {}
        for country in cells.countries:
            origins = narrowed(level[..., self._grid.blocks[country]], [1, 2])[..., None]
            towards[country] = np.where(cells.ends(self._component, country), origins, 1.0)
        return replace(Factor.one(self._grid), towards=towards)

    def multiply(self, factor: Factor, shape: bool = False, part: str | None = None) -> None:
        for layer in self._layers:
            if shape:
                layer.shape = layer.shape.times(factor)
            elif part in (None, layer.part):
                layer.size = layer.size.times(factor)

    def scale(
        self, cells: Cells, by: Floats | float, shape: bool = False, part: str | None = None
    ) -> None:
        """`by` is a number, or fits [sex, age, region]."""
        self.multiply(self._factor(cells, by), shape, part)

    def reset(self, cells: Cells) -> None:
        """Undo what earlier rules did to the level of these cells."""
        for layer in self._layers:
            level, towards = layer.size.level, dict(layer.size.towards)
            undone = np.where(cells.mask, level, 1.0)
            for country in cells.countries:
                block = self._grid.blocks[country]
                if cells.destinations and (undone[..., block] != 1).any():
                    # The other destinations keep it.
                    kept = narrowed(undone[..., block], [1, 2])[..., None]
                    towards[country] = towards.get(country, 1.0) * kept
                if country in towards:
                    towards[country] = np.where(self._reach(cells, country), 1.0, towards[country])
            layer.size = Factor(np.where(cells.mask, 1.0, level), towards)

    def remove(self, cells: Cells, part: str | None = None) -> None:
        """With a part, the other named parts stay."""
        for layer in self._layers:
            if part is None or layer.part in (None, part):
                layer.shape = layer.shape.times(self._factor(cells, 0.0))

    def add(self, name: str, pattern: ByAge, factor: Factor, part: str | None = None) -> None:
        self._layers.append(_Layer(factor, Factor.one(self._grid), name, pattern, part))

    def copy(self) -> "Draft":
        draft = Draft(self._grid, self._component)
        draft._layers = [replace(layer) for layer in self._layers]
        return draft


@dataclass
class Patterns:
    """A pattern that may change over the steps, and is stored anew only when it does."""

    stem: str
    _last: tuple[str, ByAge] | None = None
    _count: int = 0

    def named(self, pattern: ByAge) -> tuple[str, ByAge]:
        if self._last is None or not np.allclose(self._last[1].value, pattern.value, 1e-11, 0):
            self._count += 1
            self._last = f"{self.stem} ({self._count})", pattern
        return self._last


@dataclass
class Step:
    """The people [sex, cohort, region] exposed to vital rates, to internal moves and to emigration.

    For a year of the past the last two are by age group, so that rates give back their counts.
    """

    year: int
    before: AnnualRates
    living: Floats
    moving: Floats
    emigrating: Floats
    drafts: dict[str, Draft] = field(default_factory=dict)
    # What each target came to, to see whether it has settled with the exposures.
    solved: list[tuple[Rule, Floats]] = field(default_factory=list)

    @property
    def grid(self) -> Grid:
        return self.before.grid

    @property
    def _by_age(self) -> bool:
        return self.moving.shape == self.grid.shape

    def standing(self, population: Floats) -> "Step":
        """The same figures, on a population that keeps its size at each age."""
        return replace(
            self,
            living=cohort_exposure(population),
            moving=population,
            emigrating=population,
            solved=[],
        )

    def draft(self, component: str) -> Draft:
        if component not in self.drafts:
            self.drafts[component] = Draft(self.grid, component)
        return self.drafts[component]

    def restructure(
        self, rule: Rule, name: str, pattern: ByAge, factor_in: Callable[["Step"], Factor]
    ) -> None:
        """Put a pattern in place of the rule's cells, so that a target can still undo their size."""
        draft, plain = self.draft(rule.component), self.draft(rule.component).copy()
        plain.reset(rule.cells)
        whole = factor_in(self)
        shape = factor_in(replace(self, drafts=self.drafts | {rule.component: plain}))
        towards = {c: ratio(each, shape.towards[c], 1.0) for c, each in whole.towards.items()}
        draft.remove(rule.cells)
        draft.add(name, pattern, shape)
        draft._layers[-1].size = Factor(ratio(whole.level, shape.level, 1.0), towards)

    def figures(self, *components: str) -> AnnualRates:
        """Under the rules so far, of these components or of all."""
        names = components or self.drafts
        return replace(self.before, terms={name: self.draft(name).terms() for name in names})

    def people(self, cells: Cells) -> Floats:
        """[sex, region]: the mean population of the cells."""
        inside = ByAge.even(np.broadcast_to(cells.mask, self.grid.shape).astype(float))
        people = (
            self.moving * inside.value if self._by_age else self.living * cohort_rates(inside, 1)
        )
        result: Floats = people.sum(axis=1)
        return result

    def _exposed(self, component: str) -> Floats:
        return self.moving if component == INTERNAL else self.emigrating

    def _routes(self, component: str, cells: Cells, countries: list[int]) -> list[Route]:
        only = Factor(cells.mask.astype(float))
        terms = [replace(t, factor=t.factor.times(only)) for t in self.draft(component).terms()]
        figures = replace(self.before, terms={component: terms})
        if not self._by_age:
            return figures.routes(component, countries)
        routes = []
        for flows in figures.flows(component, countries):
            rates = flows.rates.value if flows.rates else np.ones(flows.shares.value.shape[:-1])
            routes.append(
                Route(self.grid.blocks[flows.country], self.grid.step * rates, flows.shares.value)
            )
        return routes

    def migrants(self, component: str, cells: Cells) -> Floats:
        """[sex, region]: people a year."""
        if component not in ROUTED:
            result: Floats = (self.figures(component).annual(component).value * cells.mask).sum(1)
            return result
        result = np.zeros_like(self.moving[:, 0])
        for route in self._routes(component, cells, cells.countries):
            ends = cells.ends(component, int(self.grid.country_of[route.origins.start]))
            rates = route.rate * (route.share @ ends.astype(float))
            result[:, route.origins] += (rates * self._exposed(component)[..., route.origins]).sum(
                axis=1
            )
        return result / self.grid.step

    def streams(self, component: str, cells: Cells, country: int) -> Floats:
        """[sex, origin, destination]: people a year out of one country's regions, to anywhere."""
        block = self.grid.blocks[country]
        result = np.zeros((*self.moving[:, 0, block].shape, len(cells.ends(component, country))))
        for route in self._routes(component, cells, [country]):
            movers = route.rate * self._exposed(component)[..., block]
            result += np.einsum("sco,scod->sod", movers, route.share, optimize=True)
        return result / self.grid.step
