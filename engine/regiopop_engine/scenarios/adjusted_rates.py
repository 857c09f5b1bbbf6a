"""A step's rates and counts while the rules are applied to them, one after another."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from regiopop_engine.assumptions.adjustments import Adjustment, Factor, narrowed
from regiopop_engine.assumptions.annual_rates import AnnualRates
from regiopop_engine.assumptions.schedules import EMIGRATION, GROUP_TRANSITIONS, ROUTED
from regiopop_engine.cohort_component.methods import Exposures
from regiopop_engine.cohort_component.origin_destination import ODRates
from regiopop_engine.core.cohorts import ByAge, cohort_exposure, cohort_rates
from regiopop_engine.core.grid import Bools, Floats, Grid, ratio
from regiopop_engine.scenarios.rules import Cells, Rule


@dataclass
class _SplitAdjustment:
    """An adjustment with two multipliers. A later target, such as a TFR, resets `size` (the level).
    It keeps `shape` (changes between ages, regions or destinations)."""

    shape: Factor
    size: Factor
    name: str | None = None
    profile: ByAge | None = None
    part: str | None = None


class AdjustedRates:
    """The adjustments that the rules so far have made to one component."""

    def __init__(self, grid: Grid, component: str) -> None:
        self._grid, self._component = grid, component
        self._adjustments = [_SplitAdjustment(Factor.one(grid), Factor.one(grid))]

    def adjustments(self) -> list[Adjustment]:
        return [Adjustment(a.shape.times(a.size), a.name, a.profile) for a in self._adjustments]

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
        for each in self._adjustments:
            if shape:
                each.shape = each.shape.times(factor)
            elif part in (None, each.part):
                each.size = each.size.times(factor)

    def scale(
        self, cells: Cells, by: Floats | float, shape: bool = False, part: str | None = None
    ) -> None:
        """Multiply the cells by `by`, which is a number or broadcasts to [sex, age, region]."""
        self.multiply(self._factor(cells, by), shape, part)

    def reset(self, cells: Cells) -> None:
        """Undo what earlier rules did to the level of these cells."""
        for each in self._adjustments:
            level, towards = each.size.level, dict(each.size.towards)
            undone = np.where(cells.mask, level, 1.0)
            for country in cells.countries:
                block = self._grid.blocks[country]
                if cells.destinations and (undone[..., block] != 1).any():
                    # Destinations that the rule does not name keep the earlier factor.
                    kept = narrowed(undone[..., block], [1, 2])[..., None]
                    towards[country] = towards.get(country, 1.0) * kept
                if country in towards:
                    towards[country] = np.where(self._reach(cells, country), 1.0, towards[country])
            each.size = Factor(np.where(cells.mask, 1.0, level), towards)

    def reset_country(self, country: int) -> None:
        """Undo what earlier rules did to the level of all moves out of a country's regions."""
        inside = self._grid.country_of == country
        for each in self._adjustments:
            towards = {key: by for key, by in each.size.towards.items() if key != country}
            each.size = Factor(np.where(inside, 1.0, each.size.level), towards)

    def remove(self, cells: Cells, part: str | None = None) -> None:
        """Set the cells to zero. If a `part` of net migration is named, other named parts stay."""
        for each in self._adjustments:
            if part is None or each.part in (None, part):
                each.shape = each.shape.times(self._factor(cells, 0.0))

    def add(self, name: str, profile: ByAge, factor: Factor, part: str | None = None) -> None:
        size = Factor.one(self._grid)
        self._adjustments.append(_SplitAdjustment(factor, size, name, profile, part))

    def copy(self) -> "AdjustedRates":
        adjusted = AdjustedRates(self._grid, self._component)
        adjusted._adjustments = [replace(each) for each in self._adjustments]
        return adjusted


@dataclass
class Profiles:
    """Names an added age profile anew whenever it changes, so that each version is stored once."""

    stem: str
    _last: tuple[str, ByAge] | None = None
    _count: int = 0

    def named(self, profile: ByAge) -> tuple[str, ByAge]:
        if self._last is None or not np.allclose(self._last[1].value, profile.value, 1e-11, 0):
            self._count += 1
            self._last = f"{self.stem} ({self._count})", profile
        return self._last


def standing(population: Floats) -> Exposures:
    """For a population that keeps its size at each age. Those at risk of moving stay by age group,
    so that rates give back a past year's counts."""
    living = cohort_exposure(population)
    return Exposures(living, population, population, population, living)


@dataclass
class Step:
    """A step's rates, and the people at risk. `before` has the rates before any rule."""

    year: int
    before: AnnualRates
    exposures: Exposures
    components: dict[str, AdjustedRates] = field(default_factory=dict)
    # The factors that met each target, to check whether they have converged with the exposures.
    solved: list[tuple[Rule, Floats]] = field(default_factory=list)
    # The adjustments of damping and convergence alone, which act on the base rates.
    at_base_rates: dict[str, list[Adjustment]] = field(default_factory=dict)

    @property
    def grid(self) -> Grid:
        return self.before.grid

    @property
    def living(self) -> Floats:
        return self.exposures.living

    @property
    def moving(self) -> Floats:
        return self.exposures.moving

    @property
    def emigrating(self) -> Floats:
        return self.exposures.emigrating

    @property
    def _by_age(self) -> bool:
        return self.moving.shape == self.grid.shape

    def standing(self, population: Floats) -> "Step":
        """The same rates, applied to a population that keeps its size at each age."""
        return replace(self, exposures=standing(population), solved=[])

    def adjusted(self, component: str) -> AdjustedRates:
        if component not in self.components:
            self.components[component] = AdjustedRates(self.grid, component)
        return self.components[component]

    def restructure(
        self, rule: Rule, name: str, profile: ByAge, factor_in: Callable[["Step"], Factor]
    ) -> None:
        """Put an age profile in place of the rule's cells, in a form that a target can reset."""
        adjusted = self.adjusted(rule.component)
        plain = adjusted.copy()
        plain.reset(rule.cells)
        whole = factor_in(self)
        shape = factor_in(replace(self, components=self.components | {rule.component: plain}))
        towards = {c: ratio(each, shape.towards[c], 1.0) for c, each in whole.towards.items()}
        adjusted.remove(rule.cells)
        adjusted.add(name, profile, shape)
        adjusted._adjustments[-1].size = Factor(ratio(whole.level, shape.level, 1.0), towards)

    def annual_rates(self, *components: str) -> AnnualRates:
        """The rates under the rules so far, for these components or else for all."""
        names = components or self.components
        adjustments = {name: self.adjusted(name).adjustments() for name in names}
        return replace(self.before, adjustments=adjustments)

    def annual(self, component: str) -> ByAge:
        """One component's rates or counts [sex, age, region] under the rules so far."""
        return self.annual_rates(component).annual(component)

    def people(self, cells: Cells) -> Floats:
        """The mean population of the cells, as [sex, region]."""
        inside = ByAge.even(np.broadcast_to(cells.mask, self.grid.shape).astype(float))
        if self._by_age:
            return np.asarray((self.moving * inside.value).sum(axis=1))
        return np.asarray((self.living * cohort_rates(inside, 1)).sum(axis=1))

    def exposed(self, component: str) -> Floats:
        if component == GROUP_TRANSITIONS:
            return self.exposures.changing
        return self.emigrating if component == EMIGRATION else self.moving

    def _od_rates(self, component: str, cells: Cells, countries: list[int]) -> list[ODRates]:
        only = Factor(cells.mask.astype(float))
        own = self.adjusted(component).adjustments()
        masked = [replace(each, factor=each.factor.times(only)) for each in own]
        annual_rates = replace(self.before, adjustments={component: masked})
        if not self._by_age:
            return annual_rates.od_rates(component, countries)
        od_rates = []
        for flows in annual_rates.flows(component, countries):
            rates = flows.rates.value if flows.rates else np.ones(flows.shares.value.shape[:-1])
            block = self.grid.blocks[flows.country]
            od_rates.append(ODRates(block, self.grid.step * rates, flows.shares.value))
        return od_rates

    def migrants(self, component: str, cells: Cells) -> Floats:
        """The cells' migrants per year, as [sex, region]."""
        if component not in ROUTED:
            result: Floats = (self.annual(component).value * cells.mask).sum(1)
            return result
        result = np.zeros_like(self.moving[:, 0])
        for od in self._od_rates(component, cells, cells.countries):
            ends = cells.ends(component, int(self.grid.country_of[od.origins.start]))
            rates = od.rate * (od.share @ ends.astype(float))
            movers = rates * self.exposed(component)[..., od.origins]
            result[:, od.origins] += movers.sum(axis=1)
        return result / self.grid.step

    def streams(self, component: str, cells: Cells, country: int) -> Floats:
        """The migrants per year [sex, origin, destination] out of one country's regions."""
        block = self.grid.blocks[country]
        result = np.zeros((*self.moving[:, 0, block].shape, len(cells.ends(component, country))))
        for od in self._od_rates(component, cells, [country]):
            movers = od.rate * self.exposed(component)[..., block]
            result += np.einsum("sco,scod->sod", movers, od.share, optimize=True)
        return result / self.grid.step
