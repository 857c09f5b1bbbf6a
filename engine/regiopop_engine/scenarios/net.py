"""Rules that state a number of net migrants with the rest of the world."""

from dataclasses import replace

import numpy as np

from regiopop_engine.assumptions.schedules import EMIGRATION
from regiopop_engine.core.cohorts import ByAge, rate_triangles
from regiopop_engine.core.grid import WORLD, Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Profiles, Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.numbers import IMMIGRATION, NET, on_cells
from regiopop_engine.scenarios.rules import Cells, Rule

# At a higher rate for a whole step, a cohort's leavers and its exposure would never agree.
_MOST_LEAVING = 1.0


def in_place_of_world(step: Step, cells: Cells) -> None:
    step.adjusted(IMMIGRATION).remove(cells)
    step.adjusted(EMIGRATION).remove(cells.to(WORLD))


def add_net(rule: Rule, step: Step, profiles: list[ByAge], numbers: Floats) -> None:
    """Add net migrants by region, on the age profile of gains or of losses as their sign says."""
    signed = np.maximum(numbers, 0.0), np.minimum(numbers, 0.0)
    for name, profile, level in zip(("gains", "losses"), profiles, signed, strict=True):
        label, factor = f"rule {rule.number} {name}", on_cells(rule.cells, level)
        step.adjusted(NET).add(label, profile, factor, rule.details.get("part"))


def regional_profiles(rule: Rule, context: Context) -> list[ByAge]:
    """Each region's own shares by sex and age, of its gains and of its losses."""
    own = replace(rule, members=np.diag(rule.cells.regions.astype(float)))
    return [context.structure(own, loss) for loss in (False, True)]


def _balance(step: Step, cells: Cells) -> tuple[ByAge, ByAge]:
    """The net migrants [sex, age, region] of the base rates, and those in it who leave at a rate."""
    annual = replace(step.before, adjustments=step.at_base_rates)
    numbers = annual.annual(IMMIGRATION).plus(annual.annual(NET))
    rates = ByAge(*np.zeros((2, *step.grid.shape)))
    if losses := annual.net_losses():
        numbers, rates = numbers.plus(losses[0]), losses[1]
    for flows in annual.flows(EMIGRATION, cells.countries):
        assert flows.rates
        block = step.grid.blocks[flows.country]
        rates.value[..., block] += flows.rates.value * flows.shares.value[..., -1]
        rates.lower[..., block] += 2 * flows.rates.lower * flows.shares.lower[..., -1]
    upper, lower = rate_triangles(rates, 1)
    people = step.emigrating / np.maximum((upper + lower) * step.grid.step / _MOST_LEAVING, 1.0)
    upper, lower = (upper * people)[:, 1:], (lower * people)[:, :-1]
    leaving = ByAge(upper + lower, lower).times(cells.mask * -1.0)
    return numbers.times(cells.mask * 1.0).plus(leaving), leaving


def _total(rule: Rule, context: Context, values: Floats) -> Action:
    """An area's regions keep their own balances, and share the gap to its total by population."""
    profiles, patterns = regional_profiles(rule, context), Profiles(f"rule {rule.number} regions")
    several = rule.cells.within(rule.expand(rule.members.sum(axis=0)) > 1)
    own_ages = not rule.details.keys() & {"schedule", "loss_schedule"}

    def apply(step: Step) -> None:
        balance, leaving = _balance(step, several)
        step.solved.append((rule, leaving.value.sum(axis=(0, 1))))
        own = balance.value.sum(axis=(0, 1))
        people = (step.before.population * rule.cells.mask).sum(axis=(0, 1)) + 1e-30
        gap = context.calendar.mean(values, step.year) - rule.total(own)
        shift = people * rule.expand(ratio(gap, rule.total(people)))
        step.adjusted(NET).remove(rule.cells)
        in_place_of_world(step, rule.cells)
        if own_ages and balance.value.any():
            step.adjusted(NET).add(*patterns.named(balance), on_cells(several, 1.0))
        add_net(rule, step, profiles, shift if own_ages else own + shift)

    return apply


def net_migrants(rule: Rule, context: Context) -> Action:
    """Put net migrants in place of both flows with the world, or add an offset on top of them."""
    offset, part = rule.setting == "offset", rule.details.get("part")
    gains, losses = (
        rule.total((each * rule.cells.mask).sum(axis=(0, 1)))
        for each in (context.gains, context.losses)
    )
    # Net counts hide most of those who move, who are seldom fewer than one in a thousand.
    people = rule.total((context.base * rule.cells.mask).sum(axis=(0, 1)))
    gross = np.maximum(gains + losses, people / 1000)
    context.check_size(rule, 0.0 if offset or part else gains - losses, gross)
    values = context.path(rule, 0.0 if offset else gains - losses, signed=True)
    if not (offset or part):
        return _total(rule, context, values)
    profiles = [context.structure(rule, loss) for loss in (False, True)]

    def apply(step: Step) -> None:
        if not offset:
            step.adjusted(NET).remove(rule.cells, part)
            in_place_of_world(step, rule.cells)
        numbers = np.zeros(len(rule.areas)) + context.calendar.mean(values, step.year)
        add_net(rule, step, profiles, rule.expand(numbers))

    return apply
