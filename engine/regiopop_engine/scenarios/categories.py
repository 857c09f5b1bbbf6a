"""Rules on headship and prevalence. Each household type or measure takes them as activity does."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from regiopop_engine.assumptions.adjustment_rows import factor_rows, profile_rows
from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Context
from regiopop_engine.scenarios.rules import Rule

COMPONENTS = ("headship", "prevalence")


@dataclass(frozen=True, eq=False)
class Category:
    """One household type or measure. In its `context`, its rates and rules are those of activity."""

    component: str
    name: str
    context: Context

    def rows(self, step: Step, written: set[str]) -> Iterator[tuple[str, pl.DataFrame]]:
        """A date's factors, and the age profiles that are not `written` yet. The category is their
        destination, which an added profile takes from a factor of 1."""
        if "activity" not in step.components:
            return
        grid, pattern = self.context.grid, pl.col("pattern")
        adjustments = [
            replace(each, name=each.name and f"{each.name} of {self.name}")
            for each in step.adjusted("activity").adjustments()
        ]
        rows = factor_rows(grid, self.component, adjustments).with_columns(year=step.year)
        factor = pl.when(pattern.is_null()).then("factor").otherwise(1.0)
        yield "factor", rows.with_columns(factor, destination=pl.lit(self.name))
        yield "factor", rows.drop_nulls("pattern")
        for each in adjustments:
            if each.name and each.profile and each.name not in written and each.factor.level.any():
                written.add(each.name)
                yield "pattern", profile_rows(grid, self.component, each.name, each.profile)


def _alone(context: Context, rows: pl.DataFrame) -> Context:
    own = rows.with_columns(component=pl.lit("activity"), destination=pl.lit(None, pl.String))

    # The households of the base year are counted, so their rates are where a path starts.
    at_jump_off = context.load("weights").filter(year=context.calendar.base_year)
    tables = {
        "schedules": own,
        "base_rate_weights": at_jump_off.select("period", weight="date_weight"),
    }

    def load(table: str) -> pl.DataFrame:
        if table == "past_rates":
            past = context.load(table).join(
                rows["component", "destination"].head(1), on=["component", "destination"]
            )
            return past.with_columns(component=pl.lit("activity"))
        return tables[table] if table in tables else context.load(table)

    return Context(replace(context.run, load=load), [])


def _for(rule: Rule, share: Floats) -> Rule:
    """A target rate without a household type is that of all types, which keep their shares."""
    details = rule.details | {"rates": rule.component, "from_jump_off": "start" not in rule.details}
    if rule.component == "headship" and not rule.cells.destinations:
        details["share"] = share
    return replace(rule, component="activity", cells=rule.cells.to(), details=details)


def categories(context: Context, component: str) -> list[Category]:
    parts = (
        context.load("schedules")
        .filter(component=component)
        .sort("destination")
        .partition_by("destination", as_dict=True)
    )
    found = [Category(component, name, _alone(context, rows)) for (name,), rows in parts.items()]
    rates = np.array([each.context.base_rates.annual("activity").value for each in found])
    for category, own in zip(found, rates, strict=True):
        share = ratio(own, rates.sum(axis=0), 1 / len(found))
        category.context.rules += [
            _for(rule, share)
            for rule in context.rules
            if rule.component == component
            and category.name in (rule.cells.destinations or [category.name])
        ]
    return found


def gather(context: Context, found: list[Category]) -> None:
    """Keep each rule's path once, and the notes that hold for all the categories that it reaches."""
    for rule in (each for each in context.rules if each.component in COMPONENTS):
        reached = [e.context for e in found if rule.number in (r.number for r in e.context.rules)]
        if not reached:
            message = f"it changes nothing: this scenario has no such {rule.component} rates."
            context.note(rule, "warning", "rule_idle", message)
            continue
        context.paths += [rows.filter(rule=rule.number) for rows in reached[0].paths]
        for note in reached[0].notes:
            if note["rule"] == rule.number and all(note in each.notes for each in reached):
                message = note["message"].replace("no activity", f"no {rule.component}")
                context.note(rule, note["severity"], note["diagnostic"], message)
