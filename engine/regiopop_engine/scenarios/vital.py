"""Targets of fertility and mortality, met as `results.indicators` measures them.

One factor serves all regions of an area, so that their differences stay.
"""

from collections.abc import Callable

import numpy as np

from regiopop_engine.core.cohorts import ByAge, cohort_rates
from regiopop_engine.core.grid import FEMALE, Bools, Floats, ratio
from regiopop_engine.demography.indicators import childbearing, life_expectancies
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.paths import converging, record_trend
from regiopop_engine.scenarios.rules import Cells, Rule

# The solver searches these ranges: log factors on death rates, and fertility tilts per year of age.
_FACTORS, _TILTS = (-14.0, 7.0), (-1.0, 1.0)
_ADULT_AGE = 20
# Death rates have hardly fallen among the oldest, so their part of the fall tapers with age.
SHARE_OF_IMPROVEMENT = (75, 100), (1.0, 0.1)


def _solve(
    measure: Callable[[Floats], Floats], target: Floats, wanted: Bools, ends: tuple[float, float]
) -> Floats:
    """For each wanted place, the argument at which `measure` gives its target, or else NaN."""
    # It takes half a second to import, and most scenarios have no such target.
    from scipy.optimize.elementwise import find_root

    result, places = np.zeros(target.shape), np.flatnonzero(wanted)

    def gap(trial: Floats, place: Floats) -> Floats:
        result.flat[place.astype(int)] = trial
        return np.asarray((measure(result) - target).flat[place.astype(int)])

    found = find_root(gap, ends, args=(places,), tolerances={"xatol": 1e-9, "fatol": 1e-7})
    result.flat[places] = np.where(found.success, found.x, np.nan)
    return result


def _together(rule: Rule, step: Step, rates: Floats) -> tuple[Floats, Floats]:
    """The rates and the exposure by sex of the groups that the rule reaches, as one population."""
    grid, among = step.grid, rule.cells.groups
    if not grid.groups:
        return rates, step.living
    return grid.combined(rates, step.living, among), grid.by_sex(step.living * among[:, None, None])


def _childbearing(rule: Rule, step: Step, rates: ByAge) -> tuple[Floats, Floats]:
    by_cohort, living = _together(rule, step, cohort_rates(rates, step.grid.step))
    return childbearing(step.grid, by_cohort[FEMALE], living, rule.total)


def _base_fertility(rule: Rule, context: Context) -> tuple[Floats, Floats]:
    return _childbearing(rule, context.base_rates, context.base_rates.annual("fertility"))


def tfr(rule: Rule, context: Context) -> Action:
    """Scale the ASFR to a target TFR, or to an offset on the TFR that earlier rules give."""
    offset = rule.setting == "offset"
    values = context.path(rule, 0.0 if offset else _base_fertility(rule, context)[0], offset)
    if offset:
        context.check_size(rule, 0.0, _base_fertility(rule, context)[0])

    def apply(step: Step) -> None:
        if not offset:
            step.adjusted("fertility").reset(rule.cells)
        rates = step.annual("fertility")
        whole = _childbearing(rule, step, rates)[0]
        inside = _childbearing(rule, step, rates.times(rule.cells.mask.astype(float)))[0]
        target = context.calendar.mean(values, step.year) + whole * offset
        wanted = target - (whole - inside)
        problem = f"the TFR of {{}} cannot be reached in {step.year}: "
        rule.refuse(
            (inside < 1e-9) & (wanted > 1e-9), problem + "there are no fertility rates to scale."
        )
        rule.refuse(wanted < -1e-12, problem + "it would take rates below zero.")
        factor = ratio(np.maximum(wanted, 0.0), inside, 1.0)
        step.adjusted("fertility").scale(rule.cells, rule.expand(factor))
        step.solved.append((rule, factor))

    return apply


def mean_age(rule: Rule, context: Context) -> Action:
    """Meet a mean age at childbearing: the ASFR are tilted by exp(θ × age), and keep the TFR."""
    values = context.path(rule, _base_fertility(rule, context)[1])
    ages = np.clip(context.grid.ages - 30.0, -20, 30)[:, None]
    cells = rule.cells.within(context.grid.for_groups(np.array([True, False]))[:, None, None])

    def apply(step: Step) -> None:
        rates, target = step.annual("fertility"), context.calendar.mean(values, step.year)

        def under(tilt: Floats) -> tuple[Floats, Floats]:
            return _childbearing(rule, step, rates.times(np.exp(ages * rule.expand(tilt))))

        before = under(np.zeros_like(target))[0]
        rule.refuse(before == 0, "there is no fertility in {} whose ages could be moved.")
        tilt = _solve(lambda trial: under(trial)[1], target, before > 0, _TILTS)
        rule.refuse(
            np.isnan(tilt),
            f"the mean age of {{}} cannot be reached in {step.year}: too few ages have births there.",
        )
        factor = np.exp(ages * rule.expand(tilt)) * rule.expand(before / under(tilt)[0])
        step.adjusted("fertility").scale(cells, factor, shape=True)
        step.solved.append((rule, np.exp(tilt)))

    return apply


def improvement(rule: Rule, context: Context) -> Action:
    """Let death rates fall by a constant share each year, from the time they were observed."""
    calendar = context.calendar
    values = context.record(rule, np.full(len(calendar.years), rule.stated))
    by_age = np.interp(context.grid.ages, *SHARE_OF_IMPROVEMENT)[:, None]
    elapsed = np.maximum(calendar.years + 0.5 - rule.details["since"], 0)
    factors = (1 - values[:, None, None] * by_age) ** elapsed[:, None, None]
    states = set()

    def apply(step: Step) -> None:
        step.adjusted("mortality").scale(rule.cells, calendar.mean(factors, step.year))
        states.add(context.schedules.state("mortality", step.before.weights))
        if len(states) > 1:
            message = "the given death rates change over the years already. This comes on top."
            context.note(rule, "warning", "trend_twice", message)

    return apply


def _life_expectancy(rule: Rule, step: Step, rates: Floats) -> Floats:
    return life_expectancies(step.grid, *_together(rule, step, rates), rule.total)


def _gaining(rule: Rule) -> Cells:
    adult = (rule.cells.grid.ages >= _ADULT_AGE)[:, None]
    ages = {"young": ~adult, "adults": adult}.get(rule.details.get("gain", "all"))
    return rule.cells if ages is None else rule.cells.within(ages)


def _expectancies(rule: Rule, context: Context) -> Floats:
    """The target life expectancies [year, sex, area], or the offsets on them."""
    if rule.setting == "offset":
        return context.path(rule, 0.0, signed=True)
    rates = context.base_rates.annual_rates().death_rates()(np.ones(1))
    base_level = _life_expectancy(rule, context.base_rates, rates)
    reached = rule.cells.sexes[:, None]
    rule.refuse(np.isinf(base_level) & reached, "there are no death rates to scale in {}.")
    base_level = np.where(reached, base_level, base_level[rule.cells.sexes][:1])
    if rule.setting == "life_expectancy":
        return context.path(rule, base_level)
    record = record_trend(rule.details["record"], rule.stated, context.calendar)
    start = np.zeros_like(base_level) + rule.details.get("start", base_level)
    return context.record(rule, converging(start, record, rule.details["convergence"]))


def life_expectancy(rule: Rule, context: Context) -> Action:
    """Scale death rates to a life expectancy: a target, a path to the record, or an offset."""
    values, cells, offset = _expectancies(rule, context), _gaining(rule), rule.setting == "offset"

    def factor_of(logarithm: Floats) -> Floats:
        factor = context.grid.for_groups(np.exp(rule.expand(logarithm)))
        return np.where(cells.mask, factor[:, None], 1.0)

    def apply(step: Step) -> None:
        if not offset:
            step.adjusted("mortality").reset(rule.cells)
        rates = step.annual_rates("mortality").death_rates()

        def under(logarithm: Floats) -> Floats:
            return _life_expectancy(rule, step, rates(factor_of(logarithm)))

        target = np.zeros((2, len(rule.areas))) + context.calendar.mean(values, step.year)
        if offset and not target.any():
            return
        if offset:
            target += under(np.zeros_like(target))
        wanted = np.broadcast_to(cells.sexes[:, None], target.shape)
        with np.errstate(invalid="ignore"):
            logarithm = _solve(under, target, wanted, _FACTORS)
        if (failed := np.isnan(logarithm)).any():
            most, least = (under(np.full_like(target, end))[failed][0] for end in _FACTORS)
            rule.refuse(
                failed,
                f"the life expectancy of {{}} cannot be {target[failed][0]:.1f} in {step.year}: "
                f"the ages that may change allow {least:.1f} to {most:.1f}.",
            )
        step.adjusted("mortality").scale(cells, factor_of(logarithm))
        step.solved.append((rule, np.exp(logarithm)))

    return apply
