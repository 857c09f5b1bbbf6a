"""Rules on the migration that is stated in rates: internal migration and emigration."""

import numpy as np

from regiopop_engine.assumptions.adjustments import Factor
from regiopop_engine.assumptions.schedules import INTERNAL, destinations_of
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import WORLD, Bools, Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.numbers import on_cells, refuse_beside_net
from regiopop_engine.scenarios.rules import Cells, Rule


def _measured(rule: Rule, step: Step) -> Floats:
    """Each area's migrants a year, or its crude rate."""
    movers = rule.total(step.migrants(rule.component, rule.cells).sum(axis=0))
    if rule.setting != "rate":
        return movers
    return ratio(movers, rule.total(step.people(rule.cells).sum(axis=0)))


def _new_streams(rule: Rule, cells: Cells) -> Factor:
    """Alike to each destination named, or else to the world."""
    grid, towards = cells.grid, {}
    cells = cells if cells.destinations else cells.to(WORLD)
    for country in cells.countries:
        ends = np.array(destinations_of(grid, rule.component, country))
        own = (
            grid.regions[grid.blocks[country]]
            if rule.component == INTERNAL
            else [grid.countries[country]]
        )
        reached = cells.ends(rule.component, country) & (ends != np.array(own)[:, None])
        towards[country] = np.broadcast_to(reached.astype(float), (2, 1, *reached.shape))
    return Factor(on_cells(cells, 1.0).level, towards)


def level(rule: Rule, context: Context) -> Action:
    """A number of migrants, a crude rate, or an offset on the number that earlier rules give."""
    offset, component = rule.setting == "offset", rule.component
    values = context.path(rule, 0.0 if offset else _measured(rule, context.benchmark), offset)
    stated = rule.schedule()
    profile = context.model_rates if stated is None else stated
    pattern = ByAge.even(profile * rule.cells.mask)
    reshape = None if stated is None else age_schedule(rule, context)

    def apply(step: Step) -> None:
        draft = step.draft(component)
        if not offset:
            draft.reset(rule.cells)
        if reshape:
            reshape(step)
        now = _measured(rule, step)
        target = context.calendar.mean(values, step.year) + now * offset
        rule.refuse(target < -1e-9, f"{component} from {{}} would be below zero in {step.year}.")
        refuse_beside_net(rule, step, rule.spread(target))
        if (empty := (now == 0) & (target > 0)).any():
            cells = rule.cells.within(rule.spread(empty.astype(float)) > 0)
            draft.add(f"rule {rule.number} new", pattern, _new_streams(rule, cells))
            now = _measured(rule, step)
        rule.refuse(
            (now == 0) & (target > 0),
            f"nobody moves from {{}} in {step.year}, so there are no rates to scale. "
            "Give data on these moves, or name another `destination`.",
        )
        factor = ratio(np.maximum(target, 0.0), now, 1.0)
        draft.scale(rule.cells, rule.spread(factor))
        step.solved.append((rule, factor))

    return apply


def constant(rule: Rule, context: Context) -> Action:
    """Each region's migrants of each sex stay as many as in the benchmark (UN 1992, IV.B.1)."""
    target = context.benchmark.migrants(rule.component, rule.cells)
    rule.refuse(rule.total(target.sum(axis=0)) == 0, "the benchmark has no such migrants from {}.")
    context.record(rule, rule.total(target) * np.ones((len(context.calendar.years), 1, 1)))

    def apply(step: Step) -> None:
        refuse_beside_net(rule, step, rule.cells.regions.astype(float))
        step.draft(rule.component).reset(rule.cells)
        factor = ratio(target, step.migrants(rule.component, rule.cells), 1.0)
        step.draft(rule.component).scale(rule.cells, factor[:, None])
        step.solved.append((rule, factor))

    return apply


def age_schedule(rule: Rule, context: Context) -> Action:
    """A new profile of rates, with which each stream keeps its size on the reference population."""
    grid, component, stated = context.grid, rule.component, rule.schedule()
    assert stated is not None
    pattern = ByAge.even(stated * rule.cells.mask)
    per_unit = (pattern.value * context.reference).sum(axis=1)
    movers = context.benchmark.migrants(component, rule.cells)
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
                arrivals = streams.sum(axis=1, keepdims=True)
                towards[country] = ratio(arrivals, arrivals.sum(axis=2, keepdims=True))[:, None]
            else:
                towards[country] = ratio(streams, per_unit[:, block, None])[:, None]
        return Factor(rates, towards)

    return lambda step: step.restructure(rule, f"rule {rule.number}", pattern, factor_in)


def scaled_arrivals(streams: Floats, in_rates: Floats, population: Floats) -> Floats:
    """Each region's in-migrants at its own rate, scaled to the out-migrants (UN 1992, IV.B.3)."""
    trial = in_rates * population
    return trial * ratio(streams.sum(axis=(-2, -1))[..., None], trial.sum(axis=-1, keepdims=True))


def _fitted(streams: Floats, arrivals: Floats) -> tuple[Floats, Floats, Bools]:
    """Factors by origin and by destination that keep the first's totals and meet the second's."""
    leaving, into = streams.sum(axis=2), np.ones_like(arrivals)
    for _ in range(2000):
        out = ratio(leaving, np.matvec(streams, into), 1.0)
        reached = np.vecmat(out, streams)
        if (met := np.isclose(reached * into, arrivals, rtol=1e-11, atol=1e-9)).all():
            break
        into = ratio(arrivals, reached, 1.0)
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
            arrivals = scaled_arrivals(
                streams, in_rates, step.before.population[..., block].sum(axis=1)
            )
            if context.schedules.is_pool(country):
                streams = streams.sum(axis=1, keepdims=True)
            out, into, met = _fitted(streams, arrivals)
            if not met.all():
                raise rule.refusal(
                    f"the streams within {grid.countries[country]} cannot carry the scaled "
                    f"in-migrants of {step.year}. Use `arrivals: destination_shares`."
                )
            origins[:, 0, block], towards[country] = out, into[:, None, None]
            step.solved.append((rule, into))
        step.draft(INTERNAL).multiply(Factor(origins, towards), shape=True)

    return apply
