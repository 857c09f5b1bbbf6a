"""Moves that were given as shares of a cohort at the start of the year.

Such a probability takes none of those who arrive during the year, and does not depend on how many
others leave. A rate applies to the mean population, which has both. So in each step the rates are
scaled to give the moves that the probabilities would.
"""

import numpy as np

from regiopop_engine.assumptions.schedules import INTERNAL, ROUTED, TO_REST
from regiopop_engine.core.cohorts import ByAge, rate_triangles
from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.rules import Rule


def _parts(rates: ByAge, step: int) -> Floats:
    """Each cohort's annual rate in its upper and its lower Lexis triangle, and its probability."""
    upper, lower = rate_triangles(rates, 1)
    probability = (upper + lower) / (1 + (upper + lower) / 2)
    if step == 1:
        # The newborn's rate is of half a year.
        probability[:, 0] /= 2
    return np.array([upper, lower, probability])


def _given(step: Step, component: str) -> Floats:
    """The `_parts` of the rates before any rule, for all destinations together."""
    grid, before = step.grid, step.before
    if component not in ROUTED:
        return _parts(before.annual(component), grid.step)
    parts = np.zeros((3, *step.living.shape))
    for flows in before.flows(component, range(len(grid.countries))):
        own = _parts(flows.rates or flows.shares, grid.step)
        parts[..., grid.blocks[flows.country]] += own if flows.rates else own.sum(axis=-1)
    return parts


def _factor(step: Step, component: str) -> Floats:
    """By age group, which has a triangle of each of two cohorts."""
    upper, lower, probability = _given(step, component)
    # In a longer step, each of its years starts with other people.
    starting = step.living + (step.exposures.starting - step.living) / step.grid.step
    exposed = step.exposed(component)
    by_cohort = ratio(probability * starting, (upper + lower) * exposed, 1.0)

    def movers(factor: Floats | float) -> Floats:
        return np.asarray((upper * exposed * factor)[:, 1:] + (lower * exposed * factor)[:, :-1])

    return ratio(movers(by_cohort), movers(1.0), 1.0)


def on_starting_cohorts(rule: Rule, context: Context) -> Action:
    components = [rule.component, *[TO_REST] * (rule.component == INTERNAL)]

    def apply(step: Step) -> None:
        for component in components:
            if (given := context.schedules.by_cohort(component, step.before.weights)).any():
                factor = np.where(given, _factor(step, component), 1.0)
                step.adjusted(component).scale(rule.cells, factor, shape=True)
                step.solved.append((rule, factor))

    return apply
