"""Apply a scenario's rules step by step.

A target such as a country's TFR depends on who lives where during the step, and that in turn on the
target. So such a scenario is projected here too, each step until the two agree.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import polars as pl

from regiopop_engine.assumptions.adjustment_rows import FACTORS, PATTERNS, factor_rows, profile_rows
from regiopop_engine.assumptions.annual_rates import AnnualRates, EarlierRates
from regiopop_engine.assumptions.schedules import (
    BY_DATE,
    INTERNAL,
    ROUTED,
    TO_REST,
    weights_by_year,
)
from regiopop_engine.cohort_component.methods import METHODS, Exposures
from regiopop_engine.cohort_component.movement import Outcome
from regiopop_engine.core.cohorts import age_groups, cohort_exposure
from regiopop_engine.core.grid import GROUP, Floats, ratio
from regiopop_engine.demography.derived import Households
from regiopop_engine.demography.indicators import AGE_TOTALS, age_totals
from regiopop_engine.scenarios import categories, history, moves, net, numbers, rest, vital
from regiopop_engine.scenarios.activity import on_trend, towards_profiles
from regiopop_engine.scenarios.adjusted_rates import Step, standing
from regiopop_engine.scenarios.assumed import assumed
from regiopop_engine.scenarios.balancing import Held, Totals
from regiopop_engine.scenarios.context import Action, Context, in_turn
from regiopop_engine.scenarios.controls import TOTALS, Controls
from regiopop_engine.scenarios.convergence import converge
from regiopop_engine.scenarios.damping import damping
from regiopop_engine.scenarios.paths import chained, declining
from regiopop_engine.scenarios.pools import between_regions, on_present_origins
from regiopop_engine.scenarios.probabilities import on_starting_cohorts
from regiopop_engine.scenarios.replacement import Replacement
from regiopop_engine.scenarios.rules import Rule
from regiopop_engine.scenarios.shares import share

# The rows are of six kinds: factor, pattern, path, replacement, controls and note.
RESOLVED = pl.Schema(
    {
        **dict.fromkeys(("scenario", "kind"), pl.String()),
        **dict.fromkeys(("year", "rule"), pl.Int32()),
        **FACTORS,
        **PATTERNS,
        **dict.fromkeys(("target", "migrants"), pl.Float64()),
        **dict.fromkeys(("indicator", "severity", "diagnostic", "message", GROUP), pl.String()),
        **dict.fromkeys(("level", "typology"), pl.String()),
    }
)
_MULTIPLIERS = ("multiplier", "chained", "zero_by")
# These settings act on the base rates, in this order, before all other rules.
_FIRST = ("damping", "age_damping", "converge_by")
_BEFORE = ("probabilities", *_FIRST)
_TARGETS = ("tfr", "life_expectancy", "record_gain", "rate", "migrants", "mean", "trend")
_MOST_ROUNDS = 200
# An error this large in a factor on vital rates moves a life expectancy by 0.001 years.
_VITAL_TOLERANCE, _TOLERANCE = 1e-5, 1e-8
# IPF leaves tiny numbers in cells that have nothing, so anything below this counts as zero.
_EPSILON = 1e-9


def _multiplier(rule: Rule, context: Context) -> Action:
    calendar = context.calendar
    if rule.setting == "multiplier":
        values = context.path(rule, 1.0)
    else:
        series = chained if rule.setting == "chained" else declining
        values = context.record(rule, series(rule.stated, calendar))
    if rule.setting == "chained":
        context.check_size(rule, 1.0)
    read = calendar.at if rule.component == "activity" else calendar.mean
    flows = rest.reached(rule, context)

    def apply(step: Step) -> None:
        by = read(values, step.year)
        for each in flows:
            step.adjusted(each.component).scale(each.cells, by, part=rule.details.get("part"))

    return apply


# The function that applies each setting, by the setting or by its component and the setting.
_ACTIONS: dict[str | tuple[str, str], Callable[[Rule, Context], Action]] = {
    **dict.fromkeys(_MULTIPLIERS, _multiplier),
    **dict.fromkeys(("mean", "trend"), history.from_history),
    **dict.fromkeys(("damping", "age_damping"), damping),
    "assumed": assumed,
    "probabilities": on_starting_cohorts,
    "converge_by": converge,
    "share": share,
    "mean_age": vital.mean_age,
    **dict.fromkeys(("tfr", ("fertility", "offset")), vital.tfr),
    "improvement": vital.improvement,
    **dict.fromkeys(("life_expectancy", "record_gain"), vital.life_expectancy),
    ("mortality", "offset"): vital.life_expectancy,
    **{(c, s): moves.level for c in ROUTED for s in ("migrants", "rate", "offset")},
    **{(c, "schedule"): moves.schedule for c in ROUTED},
    ("internal_migration", "arrivals"): moves.scaled,
    **{("immigration", s): numbers.immigrants for s in ("migrants", "offset", "schedule")},
    ("immigration", "arrivals"): numbers.distributed_by_population,
    **{("net_migration", s): net.net_migrants for s in ("migrants", "offset")},
    **{("activity", s): towards_profiles for s in ("rate", "schedule")},
    ("activity", "trend"): on_trend,
}


def _action(rule: Rule, context: Context) -> Action:
    component, setting = rule.component, rule.setting
    make = _ACTIONS.get((component, setting)) or _ACTIONS[setting]
    make = moves.constant if rule.stated == "constant" else make
    relative = setting in (*_MULTIPLIERS, "arrivals", "mean", "trend") or (
        setting in ("schedule", "share")
        and component != "activity"
        and "origin" not in rule.details
    )
    action = make(rule, context)
    inside = rest.reached(rule, context)[0].component == INTERNAL
    if inside and setting in (*_MULTIPLIERS, "migrants", "rate", "offset"):
        action = between_regions(rule, context, action)
    if inside and setting in ("migrants", "rate", "offset", "share"):
        action = on_present_origins(rule, context, action)
    if not relative or (component == "net_migration" and setting not in _MULTIPLIERS):
        return action
    return _watched(rule, context, action)


def _in_force(rules: list[Rule]) -> list[Rule]:
    """The rules to apply, in order. Where a setting is a choice, a cell's last one wins."""
    result = []
    for place, rule in enumerate(rules, 1):
        if rule.setting in ("arrivals", "improvement", *_FIRST):
            for later in rules[place:]:
                if (later.component, later.setting) == (rule.component, rule.setting):
                    rule = replace(rule, cells=rule.cells.within(~later.cells.mask))
        if rule.setting != "hold" and rule.stated not in ("destination_shares", "never"):
            result += [rule] * bool(rule.cells.mask.any())
    return sorted(result, key=lambda rule: [rule.setting != each for each in _BEFORE])


def _watched(rule: Rule, context: Context, action: Action) -> Action:
    """Warns if the rule finds nothing to change, in the first step and in the last."""
    calendar, found = context.calendar, set[bool]()
    last = calendar.final_year if rule.component == "activity" else calendar.steps[-1]
    if part := rule.details.get("part"):
        stating = [each for each in context.rules if each.setting in ("migrants", "offset")]
        if all(each.details.get("part") != part for each in stating):
            raise rule.refusal(f"no rule states the part '{part}', so this one matches nothing.")
    flows = rest.reached(rule, context)

    def apply(step: Step) -> None:
        if step.year in (calendar.base_year, last) and not found & {True}:
            standing = step.standing(np.ones(step.grid.shape))
            movers = [rest.migrants(each, context, standing) for each in flows]
            if (np.abs(movers) > _EPSILON).any():
                found.add(True)
            elif step.year == last and not found:
                found.add(False)
                message = f"it changes nothing: its cells have no {rule.component}."
                context.note(rule, "warning", "rule_idle", message)
        action(step)

    return apply


def _covers(later: Rule, rule: Rule, context: Context) -> bool:
    replaced = {each.component: each.cells for each in rest.reached(later, context)}
    return all(
        each.component in replaced and replaced[each.component].covers(each.cells)
        for each in rest.reached(rule, context)
    )


def _note_replaced(context: Context) -> None:
    own = [rule for rule in context.rules if rule.distance == 0]
    targets = [rule for rule in own if rule.setting in _TARGETS]
    for rule in own:
        for later in targets:
            if (
                later.component == rule.component
                and later.number > rule.number
                and rule.setting in (*_MULTIPLIERS, *_TARGETS, "offset")
                and later.details.get("part") in (None, rule.details.get("part"))
                and _covers(later, rule, context)
            ):
                message = f"it changes nothing, since a later `{later.setting}` replaces it."
                context.note(rule, "warning", "rule_idle", message)
                break


def _note_regional(context: Context) -> None:
    for rule in context.rules:
        abroad = rule.component in ("immigration", "emigration", "net_migration")
        abroad |= any(each.component == TO_REST for each in rest.reached(rule, context))
        within = rule.setting == "share" and rule.component == "immigration"
        within |= rule.stated == "constant" and rule.cells.regions.sum() > len(rule.cells.countries)
        countries = np.isin(context.grid.country_of, rule.cells.countries)
        parts = (rule.cells.regions != countries).any()
        parts |= len(rule.areas) > len(rule.cells.countries)
        if abroad and (within or (parts and rule.setting in ("migrants", "rate", "offset"))):
            message = (
                "top_down shares a country's migrants out by its regions' populations in each "
                "step, so regional results will drift from this target."
            )
            context.note(rule, "warning", "target_drifts", message)


def _keep_base_rates(step: Step) -> None:
    step.at_base_rates = {name: each.adjustments() for name, each in step.components.items()}


def _unconverged(before: Step, after: Step) -> Rule | None:
    for (rule, old), (_, new) in zip(before.solved, after.solved, strict=True):
        vital_rates = rule.component in ("fertility", "mortality")
        if not np.allclose(old, new, rtol=_VITAL_TOLERANCE if vital_rates else _TOLERANCE, atol=0):
            return rule
    return None


class _Dates:
    """Applies the rules on activity to each date."""

    def __init__(self, context: Context) -> None:
        self._context = context
        rules = [rule for rule in _in_force(context.rules) if rule.component == "activity"]
        self._apply = in_turn([_action(rule, context) for rule in rules])
        self._weights = weights_by_year(context.load("weights"), "date_weight")

    def at(self, year: int) -> Step:
        context = self._context
        annual = AnnualRates(context.schedules, self._weights.get(year, {}), context.base)
        step = Step(year, annual, standing(context.base))
        self._apply(step)
        return step


class _Resolver:
    def __init__(self, context: Context) -> None:
        self._context, self._earlier, run = context, EarlierRates(), context.run
        self._method = METHODS[run.method](replace(run, whole_persons=False))
        self._weights = weights_by_year(context.load("weights"))
        rules = [
            rule
            for rule in _in_force(context.rules)
            if rule.component not in (*BY_DATE, "controls")
        ]
        self._by_step = [_action(rule, context) for rule in rules]
        self._by_step.insert(sum(rule.setting in _BEFORE for rule in rules), _keep_base_rates)
        last = {rule.component: rule for rule in context.rules}
        self.activity = _Dates(context)
        wanted = {*last, *["headship"] * ("controls" in last)}
        self.categories = {
            each: _Dates(each.context)
            for name in categories.COMPONENTS
            if name in wanted
            for each in categories.categories(context, name)
        }
        self._age_limits = (
            last["replacement"].details["age_limits"] if "replacement" in last else None
        )
        self._at_dates = cache(self._rates_at)
        kinds: dict[str, Callable[[Rule, Context, Totals], Held]] = {
            "replacement": Replacement,
            "controls": Controls,
        }
        self.held: dict[str, Held] = {
            name: kind(last[name], context, self._totals)
            for name, kind in kinds.items()
            if name in last
        }
        self._projects = bool(self.held) or any(
            rule.setting not in (*_MULTIPLIERS, *_FIRST, "improvement", "assumed") for rule in rules
        )

    def _rates_at(self, year: int) -> tuple[Floats, Floats | None]:
        """The activity rates under the rules, and the headship rates if there are any."""
        activity = self.activity.at(year).annual("activity").value
        heading = [
            (each, dates) for each, dates in self.categories.items() if each.component == "headship"
        ]
        if not heading:
            return activity, None
        known = np.any([each.context.schedules.with_activity for each, _ in heading], axis=(0, 1))
        total = sum(dates.at(year).annual("activity").value for _, dates in heading)
        return activity, np.where(known, total, np.nan)

    @cached_property
    def _households(self) -> Households:
        return Households.of(self._context.grid, self._context.load("households"))

    def _totals(self, year: int, population: Floats) -> Floats:
        """The `TOTALS` of controls by region, which are NaN where their rates are not known."""
        context, (activity, headship) = self._context, self._at_dates(year)
        people, limits = context.run.everyone(year, population), self._age_limits or {}
        ages = [limits.get(name, 0) for name in ("working", "old", "very_old")]
        totals = np.full((len(TOTALS), people.shape[-1]), np.nan)
        totals[: len(AGE_TOTALS)] = age_totals(context.grid, ages, people, activity)
        totals[TOTALS.index("labour_force"), ~context.schedules.with_activity.all(axis=(0, 1))] = (
            np.nan
        )
        if headship is not None:
            totals[len(AGE_TOTALS) :] = self._households.totals(people, headship)[:2]
        return totals

    def _step(self, year: int, population: Floats, exposures: Exposures) -> Step:
        basis = self._method.share_basis(population)
        step = Step(
            year,
            AnnualRates(self._context.schedules, self._weights.get(year, {}), basis),
            exposures,
        )
        for action in self._by_step:
            action(step)
        return step

    def _converged(
        self, year: int, population: Floats, exposures: Exposures
    ) -> tuple[Step, Outcome]:
        """Project the step and apply the rules in turn, until targets and exposures agree."""
        step = self._step(year, population, exposures)
        for held in self.held.values():
            held.start(year, population)
        for _ in range(_MOST_ROUNDS):
            for held in self.held.values():
                held.apply(step)
            outcome = self._method.step(year, population, step.annual_rates().rates(self._earlier))
            following = self._step(year, population, self._method.exposures(outcome))
            unmet = [held.rule for held in self.held.values() if held.improve(outcome)]
            if (rule := _unconverged(step, following) or next(iter(unmet), None)) is None:
                return step, outcome
            step = following
            if any(np.max(np.abs(factor), initial=0) > 1e12 for _, factor in step.solved):
                break
        assert rule
        raise rule.refusal(
            f"the target cannot be reached in {year}. It may take more people than there are."
        )

    def steps(self) -> Iterator[Step]:
        population = self._context.base
        # The last step's ratio of exposure to starting population is a close guess for the next.
        against_start: list[Floats] = [np.ones(1)] * len(Exposures._fields)
        for year in self._context.calendar.steps:
            plain = cohort_exposure(population)
            exposures = Exposures(*(plain * each for each in against_start))
            if not self._projects:
                yield self._step(year, population, exposures)
                continue
            step, outcome = self._converged(year, population, exposures)
            actual = self._method.exposures(outcome)
            for held in self.held.values():
                held.record(outcome, actual)
            yield step
            population = age_groups(outcome.accounts.end)
            against_start = [np.clip(ratio(each, plain, 1.0), 0.5, 2) for each in actual]


def _rows(context: Context) -> Iterator[tuple[str, pl.DataFrame]]:
    grid, calendar, written = context.grid, context.calendar, set[str]()
    _note_replaced(context)
    if context.run.method == "top_down":
        _note_regional(context)
    resolver = _Resolver(context)
    dates = (*calendar.steps, calendar.final_year)
    for steps in (resolver.steps(), map(resolver.activity.at, dates)):
        for step in steps:
            for component, adjusted in step.components.items():
                adjustments = adjusted.adjustments()
                factors = factor_rows(grid, component, adjustments)
                yield "factor", factors.with_columns(year=step.year)
                for each in adjustments:
                    name, profile = each.name, each.profile
                    if name and profile and name not in written and each.factor.level.any():
                        written.add(name)
                        yield "pattern", profile_rows(grid, component, name, profile)
    for category, rates in resolver.categories.items():
        for year in dates if category.context.rules else ():
            yield from category.rows(rates.at(year), written)
    categories.gather(context, list(resolver.categories))
    yield from ((kind, held.report()) for kind, held in resolver.held.items())
    yield from (("path", rows) for rows in context.paths)
    if context.notes:
        yield "note", pl.DataFrame(context.notes)


def resolve(context: Context) -> Iterator[pl.DataFrame]:
    """The rows of a scenario that has rules."""
    for kind, rows in _rows(context):
        if len(rows):
            given = {"scenario": context.rules[0].scenario, "kind": kind}
            absent = {name: pl.lit(given.get(name)) for name in RESOLVED if name not in rows}
            yield rows.with_columns(**absent).select(RESOLVED.names()).cast(RESOLVED)
