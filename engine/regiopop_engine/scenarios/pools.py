"""Rules by origin or by destination, where internal migrants form a pool.

A pool sends some of a region's out-migrants back to it. That cancels out, until a rule scales the
moves to the region or from it: its other side would then change too. So such a rule's change is
laid on the other regions alone, and the pool is fitted to the departures and arrivals that result.
"""

from dataclasses import dataclass

import numpy as np

from regiopop_engine.assumptions.adjustments import Factor, narrowed
from regiopop_engine.assumptions.schedules import INTERNAL
from regiopop_engine.core.grid import Bools, Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.rules import Cells, Rule

_MOST_ROUNDS, _TOLERANCE = 50, 1e-12
# An empty cell may fill later, so it needs a factor too.
_FEWEST_PEOPLE = 1e-9
# Totals that no flows between different regions can meet would drive a weight to zero.
_LEAST_WEIGHT = 1e-6


def _shares(values: Floats) -> Floats:
    return ratio(values, values.sum(axis=-1, keepdims=True))


def _of_others(values: Floats) -> Floats:
    return np.asarray(values.sum(axis=-1, keepdims=True) - values)


@dataclass(frozen=True)
class Movers:
    """A country's internal migrants, as parts: movers [sex, age, origin] and their shares."""

    parts: list[tuple[Floats, Floats]]

    @classmethod
    def of(cls, step: Step, country: int, people: Floats) -> "Movers":
        """`people[sex, cohort, region]` are those at risk."""
        people = people[..., step.grid.blocks[country]] + _FEWEST_PEOPLE
        # The newborn and the open cohort spend the whole of their exposure in one triangle.
        people[:, [0, -1]] *= 2
        parts: list[tuple[Floats, Floats]] = []
        for flows in step.annual_rates(INTERNAL).flows(INTERNAL, [country]):
            rates, shares = flows.rates, flows.shares
            upper, lower = (rates.value - rates.lower, rates.lower) if rates else (0.5, 0.5)
            parts.append((upper * people[:, 1:], 2 * (shares.value - shares.lower)))
            parts.append((lower * people[:, :-1], 2 * shares.lower))
        return cls(parts)

    def departures(self, towards: Floats | None = None) -> Floats:
        """The out-migrants [sex, age, origin], under factors by destination."""
        by = np.ones_like(self.parts[0][0]) if towards is None else towards
        return np.asarray(sum(movers * np.matvec(shares, by) for movers, shares in self.parts))

    def arrivals(self, level: Floats | float = 1.0) -> Floats:
        """The in-migrants [sex, age, destination], under factors by origin."""
        total = np.zeros_like(self.parts[0][0])
        for movers, shares in self.parts:
            leaving = movers * level
            pooled = shares.shape[2] == 1
            total += np.vecmat(leaving.sum(axis=2, keepdims=True) if pooled else leaving, shares)
        return total

    def fitted(self, departures: Floats, arrivals: Floats) -> tuple[Floats, Floats]:
        """The factors by origin and by destination that give these totals, found by IPF."""
        level = ratio(departures, self.departures(), 1.0)
        for _ in range(_MOST_ROUNDS):
            towards = ratio(arrivals, self.arrivals(level), 1.0)
            earlier, level = level, ratio(departures, self.departures(towards), 0.0)
            if np.allclose(level, earlier, rtol=_TOLERANCE, atol=0):
                break
        # Where nobody moves, a later rule must still find rates to scale.
        return np.where(departures > 0, level, self.departures() == 0), towards


def as_factor(step: Step, country: int, level: Floats, towards: Floats) -> Factor:
    everywhere = np.ones(step.grid.shape)
    everywhere[..., step.grid.blocks[country]] = level
    return Factor(narrowed(everywhere, [1]), {country: narrowed(towards, [1])[:, :, None]})


def _other_side(own: Floats, changed: Floats, other: Floats, able: Floats) -> Floats:
    """The departures that go with changed arrivals, or the arrivals with changed departures.

    The change in a region's migrants falls on its partners, as in flows that are fitted to both
    totals with nobody moving from a region to itself. Only regions that are `able` take a part.
    """
    weights = _shares(other)
    least, least_own = _LEAST_WEIGHT * _shares(able), _LEAST_WEIGHT * _shares(own)
    for _ in range(_MOST_ROUNDS):
        partners = np.maximum(_shares(ratio(own, _of_others(weights))), least_own)
        earlier = weights
        weights = np.maximum(_shares(ratio(other, _of_others(partners))), least)
        if np.abs(weights - earlier).max() < _LEAST_WEIGHT:
            break
    result = other + weights * _of_others(ratio(changed - own, _of_others(weights)))
    result = np.maximum(result, 0.0)
    result = np.where(result.any(axis=-1, keepdims=True), result, able)
    return np.asarray(_shares(result) * changed.sum(axis=-1, keepdims=True))


def _named_sides(rule: Rule, context: Context) -> dict[int, tuple[bool, Bools]]:
    """By pooled country: whether the rule names destinations or else origins, and which."""
    sides = {}
    for country in filter(context.schedules.is_pool, rule.cells.countries):
        origins = rule.cells.regions[context.grid.blocks[country]]
        ends = rule.cells.ends(INTERNAL, country)
        if origins.all() != ends.all() and ends.any():
            sides[country] = (True, ends) if origins.all() else (False, origins)
    return sides


def between_regions(rule: Rule, context: Context, action: Action) -> Action:
    """Apply a rule so that a region's departures stay as its arrivals change, and the reverse."""
    sides = _named_sides(rule, context)

    def totals(step: Step) -> dict[int, tuple[Floats, Floats]]:
        movers = {country: Movers.of(step, country, step.moving) for country in sides}
        return {country: (each.departures(), each.arrivals()) for country, each in movers.items()}

    def apply(step: Step) -> None:
        before = totals(step)
        action(step)
        for country, after in totals(step).items():
            side, named = sides[country]
            own, other = before[country][side], before[country][not side]
            changed = np.where(named, after[side], own)
            opposite = _other_side(own, changed, other, other + after[not side])
            step.adjusted(INTERNAL).reset_country(country)
            wanted = (opposite, changed) if side else (changed, opposite)
            factors = Movers.of(step, country, step.moving).fitted(*wanted)
            step.adjusted(INTERNAL).multiply(as_factor(step, country, *factors))

    return apply if sides else action


def on_present_origins(rule: Rule, context: Context, action: Action) -> Action:
    """Under `top_down`, the pool's fixed shares would let a target by destination drift."""
    if context.run.method != "top_down" or not rule.cells.destinations:
        return action
    grid = context.grid
    countries = Cells.everywhere(grid).within(np.isin(grid.country_of, rule.cells.countries))

    def apply(step: Step) -> None:
        step.adjusted("internal_origins").scale(countries, 0.0)
        action(step)

    return apply
