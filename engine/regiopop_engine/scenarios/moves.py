"""Rules on the moves that are stated in rates: internal migration, emigration and changes of group."""

from functools import partial

import numpy as np

from regiopop_engine.assumptions.adjustments import Factor
from regiopop_engine.assumptions.schedules import (
    GROUP_TRANSITIONS,
    INTERNAL,
    ROUTED,
    destinations_of,
)
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.errors import named
from regiopop_engine.core.grid import SEXES, WORLD, Bools, Floats, ratio
from regiopop_engine.scenarios import rest
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Action, Context, in_turn
from regiopop_engine.scenarios.numbers import on_cells, refuse_beside_net
from regiopop_engine.scenarios.rules import Cells, Rule


def _measured(rule: Rule, flows: list[Rule], context: Context, step: Step) -> Floats:
    """Each area's migrants a year in all of the rule's flows, or its crude rate."""
    movers = rule.total(np.sum([rest.migrants(each, context, step) for each in flows], axis=(0, 1)))
    if rule.setting != "rate":
        return movers
    return ratio(movers, rule.total(step.people(rule.cells).sum(axis=0)))


def _new_streams(rule: Rule, cells: Cells) -> Factor:
    """Streams where there were none: equal ones to each destination named, or else to the world."""
    grid, towards = cells.grid, {}
    cells = cells if cells.destinations else cells.to(WORLD)
    for country in cells.countries:
        ends = np.array(destinations_of(grid, rule.component, country))
        if rule.component == GROUP_TRANSITIONS:
            others = ends != np.repeat(ends, len(SEXES))[:, None, None, None]
            towards[country] = (cells.ends(rule.component, country) & others).astype(float)
            continue
        inside = rule.component == INTERNAL
        own = grid.regions[grid.blocks[country]] if inside else [grid.countries[country]]
        reached = cells.ends(rule.component, country) & (ends != np.array(own)[:, None])
        towards[country] = np.broadcast_to(
            reached.astype(float), (grid.shape[0], 1, *reached.shape)
        )
    return Factor(on_cells(cells, 1.0).level, towards)


def level(rule: Rule, context: Context) -> Action:
    """Meet a number of migrants, a crude rate, or an offset on what earlier rules give."""
    offset, component = rule.setting == "offset", rule.component
    flows = rest.reached(rule, context)
    measured = partial(_measured, rule, flows, context)
    values = context.path(rule, 0.0 if offset else measured(context.base_rates), offset)
    if offset:
        context.check_size(rule, 0.0, measured(context.base_rates))
    stated = rule.schedule()
    usual = np.ones(context.grid.shape) if component == GROUP_TRANSITIONS else context.model_rates
    profile = ByAge.even((usual if stated is None else stated) * rule.cells.mask)
    reshapes = [age_schedule(each, context) for each in flows if stated is not None]

    def apply(step: Step) -> None:
        for each in () if offset else flows:
            step.adjusted(each.component).reset(each.cells)
        for reshape in reshapes:
            reshape(step)
        now = measured(step)
        target = context.calendar.mean(values, step.year) + now * offset
        rule.refuse(target < -1e-9, f"{component} from {{}} would be below zero in {step.year}.")
        refuse_beside_net(rule, step, rule.expand(target))
        if (empty := (now == 0) & (target > 0)).any():
            for each in flows:
                cells = each.cells.within(rule.expand(empty.astype(float)) > 0)
                if each.component == component:
                    streams = _new_streams(rule, cells)
                    step.adjusted(component).add(f"rule {rule.number} new", profile, streams)
                else:
                    rest.restart(each, context, step, cells)
            now = measured(step)
        rule.refuse(
            (now == 0) & (target > 0),
            f"nobody moves from {{}} in {step.year}, so there are no rates to scale. "
            "Give data on these moves, or name another `destination`.",
        )
        factor = ratio(np.maximum(target, 0.0), now, 1.0)
        for each in flows:
            step.adjusted(each.component).scale(each.cells, rule.expand(factor))
        step.solved.append((rule, factor))

    return apply


def constant(rule: Rule, context: Context) -> Action:
    """Hold each region's migrants of each sex at their reference number (UN 1992, IV.B.1)."""
    flows = rest.reached(rule, context)
    targets = [rest.migrants(each, context, context.base_rates) for each in flows]
    total = rule.by_sex(np.sum(targets, axis=0))
    rule.refuse(total.sum(axis=0) == 0, "the base rates have no such moves from {}.")
    context.record(rule, total * np.ones((len(context.calendar.years), 1, 1)))

    def apply(step: Step) -> None:
        refuse_beside_net(rule, step, rule.cells.regions.astype(float))
        for each, target in zip(flows, targets, strict=True):
            step.adjusted(each.component).reset(each.cells)
            factor = ratio(target, rest.migrants(each, context, step), 1.0)
            step.adjusted(each.component).scale(each.cells, factor[:, None])
            step.solved.append((rule, factor))

    return apply


def schedule(rule: Rule, context: Context) -> Action:
    return in_turn([age_schedule(each, context) for each in rest.reached(rule, context)])


def age_schedule(rule: Rule, context: Context) -> Action:
    """Give the rates a new age profile. Each stream keeps its size on the reference population."""
    if rule.component not in ROUTED:
        return rest.age_schedule(rule, context)
    grid, component, stated = context.grid, rule.component, rule.schedule()
    assert stated is not None
    profile = ByAge.even(stated * rule.cells.mask)
    per_unit = (profile.value * context.reference).sum(axis=1)
    movers = context.base_rates.migrants(component, rule.cells)
    rule.refuse(
        rule.total((movers > 0) * (per_unit == 0) * 1.0) > 0,
        "the schedule has no rates for a sex that moves from {}. Add it, or name a `sex`.",
    )

    def factor_in(step: Step) -> Factor:
        on_reference = step.standing(context.reference)
        rates, towards = on_cells(rule.cells, 1.0).level, {}
        for country in rule.cells.countries:
            block = grid.blocks[country]
            streams = on_reference.streams(component, rule.cells, country)
            streams *= rule.cells.ends(component, country)
            if component == INTERNAL and context.schedules.is_pool(country):
                rates[:, 0, block] = ratio(streams.sum(axis=2), per_unit[:, block])
                into = streams.sum(axis=1, keepdims=True)
                towards[country] = ratio(into, into.sum(axis=2, keepdims=True))[:, None]
            else:
                towards[country] = ratio(streams, per_unit[:, block, None])[:, None]
        return Factor(rates, towards)

    return lambda step: step.restructure(rule, f"rule {rule.number}", profile, factor_in)


def scaled_in_migrants(streams: Floats, in_rates: Floats, population: Floats) -> Floats:
    """Each region's in-migrants at its own rate, scaled to the out-migrants (UN 1992, IV.B.3)."""
    trial = in_rates * population
    return trial * ratio(streams.sum(axis=(-2, -1))[..., None], trial.sum(axis=-1, keepdims=True))


def _fitted(streams: Floats, in_migrants: Floats) -> tuple[Floats, Floats, Bools]:
    """Factors by origin and destination that keep each origin's total and meet `in_migrants`."""
    out_migrants, into = streams.sum(axis=2), np.ones_like(in_migrants)
    for _ in range(2000):
        out = ratio(out_migrants, np.matvec(streams, into), 1.0)
        reached = np.vecmat(out, streams)
        if (met := np.isclose(reached * into, in_migrants, rtol=1e-11, atol=1e-9)).all():
            break
        into = ratio(in_migrants, reached, 1.0)
    return out, into, met


def scaled(rule: Rule, context: Context) -> Action:
    """In-migrants follow each destination's own population, and sum to the out-migrants."""
    grid, everyone = context.grid, Cells.everywhere(context.grid)

    def apply(step: Step) -> None:
        on_reference = step.standing(context.reference)
        origins, towards = Factor.one(grid).level, {}
        for country in rule.cells.countries:
            block, streams = grid.blocks[country], step.streams(INTERNAL, everyone, country)
            arrived = on_reference.streams(INTERNAL, everyone, country).sum(axis=1)
            in_rates = ratio(arrived, context.reference[..., block].sum(axis=1))
            people = step.before.population[..., block].sum(axis=1)
            in_migrants = scaled_in_migrants(streams, in_rates, people)
            if context.schedules.is_pool(country):
                streams = streams.sum(axis=1, keepdims=True)
            out, into, met = _fitted(streams, in_migrants)
            if not met.all():
                raise rule.refusal(
                    f"the streams within {named(grid.countries[country])} cannot carry the "
                    f"scaled in-migrants of {step.year}. Use `arrivals: destination_shares`."
                )
            origins[:, 0, block], towards[country] = out, into[:, None, None]
            step.solved.append((rule, into))
        step.adjusted(INTERNAL).multiply(Factor(origins, towards), shape=True)

    return apply
