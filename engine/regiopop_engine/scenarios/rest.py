"""Rules on internal migration where only a part of a country is projected.

The rest of the country is one more origin and destination. Departures to it are rates and arrivals
from it are numbers, each a component of its own, so one rule may reach three components.
"""

from dataclasses import replace

import numpy as np

from regiopop_engine.assumptions.adjustments import Factor
from regiopop_engine.assumptions.schedules import FROM_REST, INTERNAL, REST_OF_COUNTRY, TO_REST
from regiopop_engine.core.cohorts import ByAge, cohort_rates
from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.numbers import on_cells
from regiopop_engine.scenarios.rules import Cells, Rule

# These act on the moves between the projected regions alone.
_INSIDE = ("share", "arrivals", "converge_by", "age_damping")


def _reaches_arrivals(rule: Rule) -> bool:
    """A rate is of the regions' own people, and so is a number that names no destination."""
    if rule.details.get("from_regions") or rule.setting == "rate":
        return False
    return rule.cells.destinations is not None or rule.setting not in ("migrants", "offset")


def reached(rule: Rule, context: Context) -> list[Rule]:
    """The rule as it applies to each component that it reaches."""
    grid, cells, schedules = context.grid, rule.cells, context.schedules
    if rule.component != INTERNAL:
        return [rule]
    if rule.details.get("origin") == REST_OF_COUNTRY:
        return [replace(rule, component=FROM_REST)]
    if cells.destinations == frozenset([REST_OF_COUNTRY]) and REST_OF_COUNTRY not in grid.regions:
        return [replace(rule, component=TO_REST, cells=cells.to())]
    if rule.setting in _INSIDE or not (schedules.has(TO_REST) or schedules.has(FROM_REST)):
        return [rule]
    moving = sum(context.base_rates.annual(name).value.sum((0, 1)) for name in (TO_REST, FROM_REST))
    part = (grid.by_country(np.asarray(moving)) > 0)[grid.country_of]
    outside = {}
    if cells.destinations is None:
        outside[TO_REST] = cells.within(part)
    if _reaches_arrivals(rule):
        ends = np.isin(grid.regions, list(cells.destinations or grid.regions))
        outside[FROM_REST] = cells.to().within(part & ends)
    rules = [replace(rule, component=name, cells=c) for name, c in outside.items() if c.mask.any()]
    flows = schedules.flows(INTERNAL, context.run.base_rate_weights, cells.countries)
    inside = np.isin(grid.country_of, [each.country for each in flows]) | ~part | (not rules)
    own = replace(rule, cells=cells.within(inside))
    return [own, *rules] if own.cells.mask.any() else rules


def migrants(rule: Rule, context: Context, step: Step) -> Floats:
    """The migrants a year [sex, region] in the cells of a rule that `reached` gave."""
    if rule.component != TO_REST:
        return step.migrants(rule.component, rule.cells)
    rates = step.annual(TO_REST).times(rule.cells.mask * 1.0)
    # The top-down method projects departures for the whole part, as it does emigrants.
    people = step.emigrating if context.run.method == "top_down" else step.moving
    by_age = people.shape == step.grid.shape
    return np.asarray(((rates.value if by_age else cohort_rates(rates, 1)) * people).sum(axis=1))


def restart(rule: Rule, context: Context, step: Step, cells: Cells) -> None:
    """Give cells that earlier rules emptied their base rates again, for a target to scale."""
    base = context.base_rates.annual(rule.component).times(rule.cells.mask * 1.0)
    name = f"rule {rule.number} new {rule.component}"
    step.adjusted(rule.component).add(name, base, on_cells(cells, 1.0))


def age_schedule(rule: Rule, context: Context) -> Action:
    """Give the moves a new age profile. Each region's keep their size on the reference population."""
    stated, people = rule.schedule(), context.reference
    assert stated is not None
    if rule.component == FROM_REST and "origin" not in rule.details:
        # The schedule is of rates, and the part's own people stand in for those of the rest.
        stated = stated * context.grid.by_country(people)[..., context.grid.country_of]
    profile = ByAge.even(stated * rule.cells.mask)
    per_unit = (profile.value * (people if rule.component == TO_REST else 1.0)).sum(axis=1)
    movers = migrants(rule, context, context.base_rates)
    rule.refuse(
        rule.total((movers > 0) * (per_unit == 0) * 1.0) > 0,
        "the schedule has nothing for a sex that moves in {}. Add it, or name a `sex`.",
    )

    def factor_in(step: Step) -> Factor:
        size = migrants(rule, context, step.standing(people))
        return on_cells(rule.cells, ratio(size, per_unit)[:, None])

    name = f"rule {rule.number} {rule.component}"
    return lambda step: step.restructure(rule, name, profile, factor_in)
