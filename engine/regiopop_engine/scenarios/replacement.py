"""Replacement migration: the immigrants who hold an indicator (after United Nations 2000)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.movement import Accounts
from regiopop_engine.core.cohorts import age_groups
from regiopop_engine.core.errors import named
from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.demography.indicators import age_totals, stock_indicators
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.context import Context
from regiopop_engine.scenarios.numbers import IMMIGRATION, on_cells
from regiopop_engine.scenarios.rules import Rule

_TOLERANCE = 1e-10


class Replacement:
    """Solves for each step's extra immigrants. `activity` gives a year's activity rates."""

    def __init__(self, rule: Rule, context: Context, activity: Callable[[int], Floats]) -> None:
        self.rule, self._context, self._activity = rule, context, activity
        self._hold = rule.details["hold"]
        self._is_ratio = self._hold not in ("population", "labour_force")
        if self._hold not in ("population", "odr"):
            rule.refuse(
                rule.total((~context.schedules.with_activity[:, 0]).astype(float)) > 0,
                f"{self._hold} needs activity rates, which {{}} does not have.",
            )
        self._profile = context.structure(rule, loss=False)
        start = ratio(*self._parts(context.base, context.calendar.base_year))
        level = replace(rule, setting="level")
        self._targets = context.path(level, start) if "level" in rule.details else None
        self._start, self._slope = start, np.zeros_like(start)
        self.migrants = np.zeros_like(start)
        self.rows: list[pl.DataFrame] = []

    def _parts(self, population: Floats, year: int) -> tuple[Floats, Floats]:
        """The indicator's numerator and denominator, by area."""
        limits = [self.rule.details["age_limits"][each] for each in ("working", "old", "very_old")]
        totals = age_totals(self._context.grid, limits, population, self._activity(year))
        return stock_indicators(self.rule.total(totals))[self._hold]

    def _target(self, year: int) -> Floats:
        calendar = self._context.calendar
        return self._start if self._targets is None else calendar.at(self._targets, year)

    def _shortfall(self, accounts: Accounts, year: int) -> Floats:
        """The gap to the target. It is linear in the migrants, and positive if more are needed."""
        end = year + self._context.grid.step
        top, bottom = self._parts(age_groups(accounts.end), end)
        return (top - self._target(end) * bottom) * (1 if self._is_ratio else -1)

    def apply(self, step: Step, more: float = 0.0) -> None:
        factor = on_cells(self.rule.cells, self.rule.expand(self.migrants + more))
        step.adjusted(IMMIGRATION).add("replacement", self._profile, factor)

    def probe(self, year: int, accounts: Accounts, with_more: Accounts, more: float) -> None:
        self._slope = (self._shortfall(accounts, year) - self._shortfall(with_more, year)) / more

    def improve(self, year: int, accounts: Accounts) -> bool:
        """Take one Newton step towards the target. Returns False once the target is met."""
        shortfall, end = self._shortfall(accounts, year), year + self._context.grid.step
        allowed = _TOLERANCE * np.maximum(self._parts(age_groups(accounts.end), end)[0], 1.0)
        helpful = self._slope > 1e-9
        self.rule.refuse(
            ~helpful & (shortfall > allowed),
            f"no immigration can hold the {self._hold} of {{}} in {end}: migrants of these ages do "
            "not bring it nearer. Give a `schedule` with more people of working age.",
        )
        if ((np.abs(shortfall) <= allowed) | ((self.migrants == 0) & (shortfall < 0))).all():
            return False
        self.migrants = np.maximum(self.migrants + ratio(shortfall, self._slope), 0.0) * helpful
        return True

    def record(self, year: int, accounts: Accounts) -> None:
        end = year + self._context.grid.step
        self.rows.append(
            pl.DataFrame(
                {
                    "area": self.rule.areas,
                    "target": self._target(end),
                    "value": ratio(*self._parts(age_groups(accounts.end), end)),
                    "migrants": self.migrants * self._context.grid.step,
                }
            ).with_columns(year=year, indicator=pl.lit(self._hold))
        )

    def report(self) -> pl.DataFrame:
        rows = pl.concat(self.rows)
        passed = rows.filter((pl.col("value") - pl.col("target")).abs() > 1e-7 * pl.col("target"))
        if len(passed):
            areas = named(passed["area"].unique().sort())
            message = (
                f"the {self._hold} of {areas} cannot be held in every step: it "
                f"is {'below' if self._is_ratio else 'above'} the target without further "
                "immigration. See results.replacement_migration."
            )
            self._context.note(self.rule, "warning", "target_passed", message)
        return rows
