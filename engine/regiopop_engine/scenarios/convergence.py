"""Regional rates that converge linearly on their country's (Lanzieri 2021, sections 4.1 to 9).

A region's ratio r to its country becomes (1 - w) r + w. So its rate is (1 - w) × its own plus w ×
the country's, which needs no special case for a zero in either.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import numpy as np

from regiopop_engine.assumptions.adjustments import CONVERGENCE, Factor
from regiopop_engine.assumptions.schedules import INTERNAL
from regiopop_engine.core.cohorts import ByAge, cohort_exposure
from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Profiles, Step, standing
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.numbers import IMMIGRATION, NET, on_cells
from regiopop_engine.scenarios.pools import Movers, as_factor
from regiopop_engine.scenarios.rest import reached
from regiopop_engine.scenarios.rules import Cells, Rule

T = TypeVar("T")


def while_unchanged(
    rule: Rule, context: Context, make: Callable[[Step], T], components: Sequence[str] = ()
) -> Callable[[Step], T]:
    """Cache `make`, and run it again only when the schedules of the components change."""
    kept: dict[Hashable, T] = {}

    def reused(step: Step) -> T:
        weights = step.before.weights
        state = tuple(context.schedules.state(e, weights) for e in components or [rule.component])
        if state not in kept:
            kept.clear()
            kept[state] = make(step)
        return kept[state]

    return reused


def _with_ruled_arrivals(rule: Rule, context: Context) -> list[int]:
    """Those of the rule's countries where a rule names a destination, or a pool's origin."""
    flows = (each for other in context.rules for each in reached(other, context))
    others = [each.cells for each in flows if each.component == INTERNAL]

    def ruled(cells: Cells, country: int) -> bool:
        origins, ends = cells.regions[context.grid.blocks[country]], cells.ends(INTERNAL, country)
        by_origin = context.schedules.is_pool(country) and not origins.all()
        return bool(origins.any() and ends.any() and (by_origin or not ends.all()))

    return [each for each in rule.cells.countries if any(ruled(cells, each) for cells in others)]


def _mix_by_age(step: Step, context: Context, country: int, share: float) -> None:
    """Move the shares of in-migrants towards those of the base population, at each sex and age."""
    movers = Movers.of(step, country, cohort_exposure(context.reference))
    if not movers.parts:
        return
    departures, arrivals = movers.departures(), movers.arrivals()
    base = context.base[..., context.grid.blocks[country]]
    # Those who move at an age started the step in that age group or in the one below.
    people = (base + np.concatenate([base[:, :1], base[:, :-1]], axis=1)) * (arrivals > 0)
    total = arrivals.sum(axis=2, keepdims=True)
    even = ratio(people * total, people.sum(axis=2, keepdims=True), arrivals)
    factors = movers.fitted(departures, (1 - share) * arrivals + share * even)
    step.adjusted(INTERNAL).multiply(as_factor(step, country, *factors), shape=True)


def _internal(rule: Rule, context: Context, progress: Callable[[Step], float]) -> Action:
    """Out-migration falls to zero, and destination shares near those of the base population."""
    grid, people = context.grid, context.base.sum(axis=1)

    def streams_in(step: Step) -> dict[int, Floats]:
        unruled = Step(step.year, step.before, standing(context.reference))
        return {each: unruled.streams(INTERNAL, rule.cells, each) for each in rule.cells.countries}

    streams_of = while_unchanged(rule, context, streams_in)

    ruled = _with_ruled_arrivals(rule, context)
    unruled = rule.cells.within(~np.isin(grid.country_of, ruled))

    def apply(step: Step) -> None:
        share = progress(step)
        step.adjusted(INTERNAL).scale(rule.cells, 1 - share, shape=True)
        if context.run.method == "top_down":
            # The top-down pool mixes the shares age by age, so it is only given their weight. That
            # would dilute a rule on arrivals, so under such a rule the rates are mixed before it.
            step.adjusted("internal_destinations").scale(unruled, 1 - share)
            for country in ruled:
                _mix_by_age(step, context, country, share)
            return
        level, towards = Factor.one(grid).level, {}
        for country, streams in streams_of(step).items():
            block, in_migrants = grid.blocks[country], streams.sum(axis=1)
            even = ratio(people[:, block], people[:, block].sum(axis=1, keepdims=True))
            wanted = even * in_migrants.sum(1, keepdims=True)
            factor = 1 - share + share * ratio(wanted, in_migrants, 1.0)
            level[:, 0, block] = ratio(streams.sum(axis=2), np.matvec(streams, factor), 1.0)
            towards[country] = factor[:, None, None]
        step.adjusted(INTERNAL).multiply(Factor(level, towards), shape=True)

    return apply


def converge(rule: Rule, context: Context) -> Action:
    grid, calendar, component = context.grid, context.calendar, rule.component
    elapsed = calendar.years - calendar.years[0]
    path = context.record(rule, np.minimum(elapsed / (rule.stated - calendar.years[0]), 1.0))

    def progress(step: Step) -> float:
        return float(calendar.mean(path, step.year))

    if component == INTERNAL:
        return _internal(rule, context, progress)
    people, profiles = context.reference + 1e-30, Profiles(f"{CONVERGENCE} {rule.number}")
    weights = people / grid.by_country(people)[..., grid.country_of]

    def national(values: Floats) -> Floats:
        if component in (IMMIGRATION, NET):
            return grid.by_country(values)[..., grid.country_of] * weights * rule.cells.mask
        return grid.by_country(values * weights)[..., grid.country_of] * rule.cells.mask

    def profile_in(step: Step) -> tuple[str, ByAge]:
        own = context.schedules.level(component, step.before.weights, step.before.population)
        return profiles.named(ByAge(national(own.value), national(own.lower)))

    profile_of, ones = while_unchanged(rule, context, profile_in), ByAge.even(np.ones((1, 1, 1)))

    def apply(step: Step) -> None:
        share, (name, profile) = progress(step), profile_of(step)
        if profile.value.any():
            step.adjusted(component).scale(rule.cells, 1 - share, shape=True)
            step.adjusted(component).add(name, profile, on_cells(rule.cells, share))
        if component != IMMIGRATION:
            return
        even = context.schedules.by_population(step.before.population)
        if (step.before.system_arrivals() != even).any():
            adjusted = step.adjusted("system_arrivals")
            adjusted.scale(rule.cells, 1 - share, shape=True)
            adjusted.add(f"rule {rule.number} arrivals", ones, on_cells(rule.cells, share * even))

    return apply
