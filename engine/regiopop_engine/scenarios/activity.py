"""Activity, headship or prevalence rates on a trend, or on their way to target profiles (ARGO 2005, section 4)."""

from dataclasses import replace

import numpy as np
import polars as pl

from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import ratio
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Action, Context
from regiopop_engine.scenarios.numbers import on_cells
from regiopop_engine.scenarios.paths import path
from regiopop_engine.scenarios.rules import Rule


def towards_profiles(rule: Rule, context: Context) -> Action:
    """Each year's rates are a weighted mean of base rates and targets, so that little is stored."""
    grid, calendar = context.grid, context.calendar
    stated = rule.stated
    points = stated if isinstance(stated, dict) else {str(calendar.base_year): stated}
    years = sorted(points, key=int)
    # A schedule has nulls at the ages that it leaves as they are.
    zeros = np.zeros((*grid.shape[:2], 1))
    targets = [zeros + grid.for_groups(np.array(points[year], float))[..., None] for year in years]
    targets = [each * rule.details.get("share", 1.0) for each in targets]
    name = rule.details.get("rates", "activity")
    cells = rule.cells.within(np.asarray(~np.isnan(targets).all(axis=0)))
    if isinstance(rule.stated, dict):
        lacking = cells.mask.any(axis=1) & ~context.schedules.with_activity[:, 0]
        rule.refuse(
            rule.total(lacking.astype(float)) > 0,
            f"there are no {name} rates in {{}} for the path to start from. Give {name}_rates.",
        )
    profiles = [context.base_rates.annual("activity").value]
    for target in targets:
        floor = profiles[-1] if rule.details.get("never_decreasing") else 0.0
        profiles.append(np.maximum(np.where(np.isnan(target), profiles[-1], target), floor))
    profiles = [profile * cells.mask for profile in profiles]

    unit, yearly = np.eye(len(profiles)), replace(calendar, step=1)
    weights = path(dict(zip(years, unit[1:], strict=True)), unit[0], yearly, rule.details)
    everyone = cells.mask.astype(float)
    means = [rule.by_sex((each * context.base).sum(axis=1)) for each in (*profiles, everyone)]
    if rule.setting == "rate":
        context.check_size(rule, ratio(means[0], means[-1]))
    with np.errstate(invalid="ignore"):
        context.record(rule, np.nan_to_num(np.tensordot(weights, means[:-1], 1) / means[-1]))

    def apply(step: Step) -> None:
        step.adjusted("activity").remove(cells)
        stages = zip(("benchmark", *years), profiles, calendar.at(weights, step.year), strict=True)
        for stage, profile, weight in stages:
            label, factor = f"rule {rule.number} {stage}", on_cells(cells, weight)
            step.adjusted("activity").add(label, ByAge.even(profile), factor)

    return apply


def on_trend(rule: Rule, context: Context) -> Action:
    """Each rate goes on from its base value with the slope of a least-squares line through its past."""
    grid, base_year, cells = context.grid, context.calendar.base_year, rule.cells
    past, (first, last) = context.load("past_rates").filter(component="activity"), rule.stated
    years = np.arange(first, last + 1)
    held = [past.filter(pl.col("year_from") <= year, pl.col("year_to") >= year) for year in years]
    series = np.array([grid.array(each, "value", np.nan) for each in held])
    known = (~np.isnan(series)).any(axis=2, keepdims=True)
    rule.refuse(
        rule.total((cells.mask.any(axis=1) & (known.sum(axis=0)[:, 0] < 2)) * 1.0) > 0,
        f"a trend needs {rule.details.get('rates', 'activity')}_rates in 2 or more of those years, "
        "which {} does not have.",
    )
    times = years[:, None, None, None] * known
    times = (times - ratio(times.sum(axis=0), known.sum(axis=0))) * known
    slope = ratio((times * np.nan_to_num(series)).sum(axis=0), (times**2).sum(axis=0))
    base = context.base_rates.annual("activity").value
    least, most = (base * each for each in rule.details["bounds"])

    def apply(step: Step) -> None:
        elapsed = max(min(step.year, rule.details.get("until", step.year)) - base_year, 0)
        rates = np.clip(base + slope * elapsed, least, most) * cells.mask
        step.adjusted("activity").remove(cells)
        step.adjusted("activity").add(
            f"rule {rule.number} {step.year}", ByAge.even(rates), on_cells(cells, 1.0)
        )

    return apply
