"""Damp the net migration of the reference years, while about as many people go on moving.

A few years' balance is partly random variation and business cycle, and so tends not to last.
"""

import numpy as np

from regiopop_engine.assumptions.adjustments import CONVERGENCE, Factor
from regiopop_engine.assumptions.schedules import EMIGRATION, INTERNAL
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.core.ipf import plus_minus
from regiopop_engine.scenarios.adjusted_rates import Profiles, Step, standing
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.convergence import while_unchanged
from regiopop_engine.scenarios.numbers import IMMIGRATION, NET, on_cells
from regiopop_engine.scenarios.rules import Cells, Rule

# In-migrants per resident can be any number in a cell that is almost empty, so they are capped.
_HIGHEST_RATE = 0.5


def _internal(rule: Rule, context: Context, path: Floats) -> Action:
    """A region's out-migrants take on the sexes and ages of its in-migrants. Their number stays."""
    grid, people = context.grid, context.reference
    profiles = Profiles(f"{CONVERGENCE} {rule.number}")

    def arriving(step: Step) -> tuple[Cells, str, ByAge]:
        rates, able = np.zeros(grid.shape), np.full(len(grid.regions), True)
        for flows in context.schedules.flows(INTERNAL, step.before.weights, rule.cells.countries):
            block = grid.blocks[flows.country]
            if flows.rates is None:
                able[block] = False
                continue
            movers = flows.rates.value * people[..., block]
            in_migrants = np.einsum("sao,saod->sad", movers, flows.shares.value, optimize=True)
            in_migrants *= ratio(grid.group_totals(movers), grid.group_totals(in_migrants))
            highest = np.maximum(flows.rates.value, _HIGHEST_RATE)
            rates[..., block] = np.minimum(ratio(in_migrants, people[..., block]), highest)
        if not able.all():
            message = "rates that are given for each destination are not damped."
            context.note(rule, "warning", "rule_idle", message)
        cells = rule.cells.within(able & rates.any(axis=(0, 1)))
        return cells, *profiles.named(ByAge.even(rates * cells.mask))

    arriving_in = while_unchanged(rule, context, arriving)

    def apply(step: Step) -> None:
        share, (cells, name, profile) = context.calendar.mean(path, step.year), arriving_in(step)
        if profile.value.any():
            step.adjusted(INTERNAL).scale(cells, 1 - share, shape=True)
            step.adjusted(INTERNAL).add(name, profile, on_cells(cells, share))

    return apply


def _international(rule: Rule, context: Context, path: Floats) -> Action:
    """Of two opposite flows, the larger is divided and the smaller multiplied by one factor."""
    grid, people, everyone = context.grid, context.reference, Cells.everywhere(context.grid)
    countries = len(grid.countries)

    def between(step: Step) -> Floats:
        """The annual flows [sex, origin, destination] between countries, with the world last."""
        plain = Step(step.year, step.before, standing(people))
        flows = np.zeros((grid.shape[0], countries + 1, countries + 1))
        for country in range(countries):
            flows[:, country] = plain.streams(EMIGRATION, everyone, country).sum(axis=1)
        flows[:, -1, :-1] = grid.by_country(plain.migrants(IMMIGRATION, everyone))
        return flows

    flows_in = while_unchanged(rule, context, between, (EMIGRATION, IMMIGRATION))

    def apply(step: Step) -> None:
        kept, flows = 1 - context.calendar.mean(path, step.year), flows_in(step)
        back = flows.swapaxes(1, 2)
        factor = ratio(plus_minus(flows, back, kept * (flows - back))[0], flows, 1.0)
        towards = {country: factor[:, country, None, None] for country in rule.cells.countries}
        step.adjusted(EMIGRATION).multiply(Factor(Factor.one(grid).level, towards))
        step.adjusted(IMMIGRATION).scale(rule.cells, factor[:, -1:, grid.country_of])
        step.adjusted(NET).scale(rule.cells, kept)

    return apply


def damping(rule: Rule, context: Context) -> Action:
    make = _internal if rule.component == INTERNAL else _international
    return make(rule, context, context.path(rule, 0.0))
