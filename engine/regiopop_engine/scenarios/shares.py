"""Rules that give some destinations a share of an area's migrants, and keep their number."""

from dataclasses import replace

import numpy as np

from regiopop_engine.assumptions.adjustments import Factor, narrowed
from regiopop_engine.assumptions.schedules import ROUTED
from regiopop_engine.core.grid import Bools, Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.rules import Cells, Rule


def _pinned(rule: Rule, context: Context) -> list[Rule]:
    """The earlier rules whose shares must not give way."""
    return [
        other
        for other in context.rules[: [each.number for each in context.rules].index(rule.number)]
        if (other.component, other.setting) == (rule.component, "share")
        and other.details.get("origin") == rule.details.get("origin")
    ]


def _factors(
    rule: Rule, step: Step, target: Floats, named: Floats, free: Floats, whole: Floats
) -> tuple[Floats, Floats]:
    """The factors [sex, area] on the named destinations, and on those that give way to them."""
    wanted, slack = target * whole, 1e-9 * whole
    problem = f"the share in {{}} cannot be reached in {step.year}: "
    rule.refuse((named == 0) & (wanted > 0), problem + "nobody goes there to begin with.")
    rule.refuse(wanted > named + free + slack, problem + "with earlier shares it is more than 1.")
    rule.refuse((free == 0) & (wanted < named - slack), problem + "the rest have nowhere to go.")
    factors = ratio(wanted, named, 1.0), ratio(np.maximum(named + free - wanted, 0.0), free, 1.0)
    step.solved.append((rule, np.array(factors)))
    return factors


def _path(rule: Rule, context: Context, named: Floats, whole: Floats) -> Floats:
    values = context.path(rule, ratio(named, whole))
    rule.refuse(values > 1 + 1e-9, "the share in {} rises above 1.")
    return values


def _destination_share(rule: Rule, context: Context) -> Action:
    grid, component, anywhere = context.grid, rule.component, rule.cells.to()
    free: dict[int, Bools] = {}
    for country in rule.cells.countries:
        block = grid.blocks[country]
        free[country] = anywhere.mask[:, 0, block, None] & ~rule.cells.ends(component, country)
        for other in _pinned(rule, context):
            held = other.cells.mask[:, 0, block, None] & other.cells.ends(component, country)
            free[country] &= ~held

    def movers(step: Step) -> Floats:
        """The migrants [3, sex, area] to the named destinations, to the free ones, and to all."""
        result = np.zeros((3, *step.moving[:, 0].shape))
        for country, others in free.items():
            streams = step.streams(component, anywhere, country)
            kinds = rule.cells.ends(component, country), others, True
            result[..., grid.blocks[country]] = [(streams * kind).sum(axis=2) for kind in kinds]
        return np.array([rule.by_sex(each) for each in result])

    named, _, whole = movers(context.base_rates)
    rule.refuse(whole.sum(axis=0) == 0, "the base rates have no such moves from {}.")
    values = _path(rule, context, named, whole)

    def apply(step: Step) -> None:
        target = context.calendar.mean(values, step.year)
        factors = _factors(rule, step, target, *movers(step))
        more, less = (grid.for_groups(rule.expand(each)) for each in factors)
        towards = {}
        for country, others in free.items():
            factor = np.where(others, less[:, grid.blocks[country], None], 1.0)
            towards[country] = narrowed(factor, [1])[:, None]
        step.adjusted(component).scale(rule.cells, more[:, None], shape=True)
        step.adjusted(component).multiply(replace(Factor.one(grid), towards=towards), shape=True)

    return apply


def _regional_share(rule: Rule, context: Context) -> Action:
    grid, system = context.grid, rule.details.get("origin") == "system"
    country = np.isin(grid.country_of, rule.cells.countries)
    whole_country = Cells(grid, rule.cells.mask.any(axis=(1, 2), keepdims=True) & country)
    free = whole_country.within(~rule.cells.mask)
    for other in _pinned(rule, context):
        free = free.within(~other.cells.mask)
    members = (np.array(grid.countries)[grid.country_of, None] == np.array(rule.areas)) * 1.0
    by_country = replace(rule, members=members)
    # Each group's shares of arrivals from the system must sum to 1, so each meets the target.
    summed = by_country.total if system else by_country.by_sex

    def in_migrants(step: Step) -> list[Floats]:
        if system:
            arriving = step.annual_rates("system_arrivals").system_arrivals()[:, 0]
        else:
            arriving = step.migrants("immigration", whole_country)
        kinds = rule.cells, free, whole_country
        return [summed(arriving * cells.mask[:, 0]) for cells in kinds]

    named, _, whole = in_migrants(context.base_rates)
    values = _path(rule, context, grid.by_sex(named), grid.by_sex(whole))

    def apply(step: Step) -> None:
        target, (named, others, whole) = context.calendar.mean(values, step.year), in_migrants(step)
        target = grid.for_groups(target) if system else target
        adjusted = step.adjusted("system_arrivals" if system else "immigration")
        factors = _factors(rule, step, target, named, others, whole)
        for cells, factor in zip((rule.cells, free), factors, strict=True):
            by = by_country.expand(factor)[:, None]
            adjusted.scale(cells, by if system else grid.for_groups(by), shape=True)

    return apply


def share(rule: Rule, context: Context) -> Action:
    """Give the rule's destinations their stated share of the migrants of each sex."""
    return (_destination_share if rule.component in ROUTED else _regional_share)(rule, context)
