"""Rules on the migration that is stated in people: immigration and net migration."""

import numpy as np

from regiopop_engine.assumptions.adjustments import Factor
from regiopop_engine.assumptions.schedules import GROUP_TRANSITIONS, INTERNAL
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import WORLD, Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Profiles, Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.rules import Cells, Rule

IMMIGRATION, NET = "immigration", "net_migration"


def on_cells(cells: Cells, level: Floats | float) -> Factor:
    """A factor on the cells' sexes and regions. The profile must be zero at the ages left out."""
    return Factor(np.asarray(cells.mask.any(axis=1, keepdims=True) * level, dtype=float))


def refuse_beside_net(rule: Rule, step: Step, regions: Floats) -> None:
    """Refuse a rule that sets a flow with the world in regions where net migration replaces it."""
    inside = rule.component in (INTERNAL, GROUP_TRANSITIONS)
    if inside or WORLD not in (rule.cells.destinations or {WORLD}):
        return
    net = np.abs(step.annual(NET).value * rule.cells.mask).sum(axis=(0, 1))
    rule.refuse(
        rule.total(net * regions) > 0,
        "net_migration stands in for the flows with the world in {}, so this rule contradicts it. "
        "State net_migration instead, or give it `multiplier: 0` and state both of those flows. "
        "For emigration to modelled countries, name them as `destination`.",
    )


def immigrants(rule: Rule, context: Context) -> Action:
    """Set the immigrants' number, add an offset to it, or change only their sexes and ages."""
    offset, restructured = rule.setting == "offset", "schedule" in rule.details
    structure = context.structure(rule, loss=False)
    by_region = structure.value.sum(axis=(0, 1))
    profile = structure.times(ratio(np.ones(1), by_region))
    if rule.setting != "schedule":
        base_level = rule.total(context.base_rates.migrants(IMMIGRATION, rule.cells).sum(axis=0))
        values = context.path(rule, 0.0 if offset else base_level, offset)
        if offset:
            context.check_size(rule, 0.0, base_level)
    stated = rule.schedule()
    if stated is not None:
        # A stated schedule also serves regions that had no immigrants in the reference years.
        inside = stated * rule.cells.mask * (context.grid.group_totals(structure.value) + 1e-30)
        profile = ByAge.even(ratio(inside, inside.sum((0, 1))))

    def by_regions(step: Step) -> Floats:
        return np.asarray(step.migrants(IMMIGRATION, rule.cells).sum(axis=0))

    def apply(step: Step) -> None:
        adjusted, name = step.adjusted(IMMIGRATION), f"rule {rule.number}"
        if rule.setting == "migrants":
            adjusted.reset(rule.cells)
        if rule.setting == "schedule":
            step.restructure(
                rule, name, profile, lambda each: on_cells(rule.cells, by_regions(each))
            )
            return
        now = by_regions(step)
        target = context.calendar.mean(values, step.year) + rule.total(now) * offset
        rule.refuse(target < -1e-9, f"immigration to {{}} would be below zero in {step.year}.")
        refuse_beside_net(rule, step, rule.expand(target))
        if offset and restructured:
            added = target - rule.total(now)
            rule.refuse(
                added < -1e-9, "an offset with a `schedule` adds people, and is below 0 in {}."
            )
            adjusted.add(name, profile, on_cells(rule.cells, by_region * rule.expand(added)))
            return
        empty = rule.expand(rule.total(now)) == 0
        anew = rule.cells if restructured else rule.cells.within(empty)
        if anew.mask.any():
            now = np.where(empty, by_region, now)
            adjusted.remove(anew)
            adjusted.add(name, profile, on_cells(anew, now))
        adjusted.scale(rule.cells, rule.expand(ratio(np.maximum(target, 0.0), rule.total(now))))

    return apply


def distributed_by_population(rule: Rule, context: Context) -> Action:
    """Each country's immigrants go to its regions in proportion to their people."""
    profiles = Profiles(f"rule {rule.number}")

    def apply(step: Step) -> None:
        people = step.before.population.sum(axis=(0, 1))
        level = ratio(people, rule.expand(rule.total(people)))

        def national(each: Step) -> Floats:
            return rule.expand(rule.total(each.migrants(IMMIGRATION, rule.cells)))[:, None]

        now = step.annual(IMMIGRATION)
        shares = ByAge(
            *(ratio(rule.expand(rule.total(p)), national(step)) for p in (now.value, now.lower))
        )
        step.restructure(
            rule, *profiles.named(shares), lambda each: on_cells(rule.cells, national(each) * level)
        )

    return apply
