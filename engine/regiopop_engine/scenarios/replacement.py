"""Replacement migration: the immigrants who hold an indicator (after United Nations 2000)."""

from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl
import scipy

from regiopop_engine.cohort_component.methods import Exposures
from regiopop_engine.cohort_component.movement import Outcome
from regiopop_engine.core.errors import named
from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.demography.indicators import AGE_TOTALS, stock_indicators
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.balancing import Balance, Totals
from regiopop_engine.scenarios.context import Context
from regiopop_engine.scenarios.numbers import IMMIGRATION, on_cells
from regiopop_engine.scenarios.rules import Rule

_TOLERANCE = 1e-10


class Replacement:
    """Solves for each step's extra immigrants."""

    def __init__(self, rule: Rule, context: Context, totals: Totals) -> None:
        self.rule, self._context, self._totals = rule, context, totals
        self._hold = rule.details["hold"]
        self._is_ratio = self._hold not in ("population", "labour_force")
        if self._hold not in ("population", "odr"):
            rule.refuse(
                rule.total((~context.schedules.with_activity[:, 0]).astype(float)) > 0,
                f"{self._hold} needs activity rates, which {{}} does not have.",
            )
        self._profile = context.structure(rule, loss=False)
        self._start = ratio(
            *self._parts(
                rule.total(np.nan_to_num(totals(context.calendar.base_year, context.base)))
            )
        )
        level = replace(rule, setting="level")
        self._targets = context.path(level, self._start) if "level" in rule.details else None
        self._migrants = np.zeros_like(self._start)
        self._rows: list[pl.DataFrame] = []

    def _parts(self, totals: Floats) -> tuple[Floats, Floats]:
        """The indicator's numerator and denominator, by area."""
        return stock_indicators(totals[: len(AGE_TOTALS)])[self._hold]

    def _shortfall(self, totals: Floats) -> Floats:
        top, bottom = self._parts(totals)
        return (top - self._target * bottom) * (1 if self._is_ratio else -1)

    def start(self, year: int, population: Floats) -> None:
        context, members = self._context, self.rule.members
        self._end = year + context.grid.step
        self._target = (
            self._start if self._targets is None else context.calendar.at(self._targets, self._end)
        )
        owner = np.where(members.any(axis=1), members.argmax(axis=1), -1)
        totals, sparse = partial(self._totals, self._end), scipy.sparse.csr_array(members)
        self._balance = Balance(
            context.grid, totals, sparse, owner, self._shortfall, self._migrants
        )

    def apply(self, step: Step) -> None:
        factor = on_cells(self.rule.cells, self.rule.expand(self._migrants))
        step.adjusted(IMMIGRATION).add("replacement", self._profile, factor)

    def improve(self, outcome: Outcome) -> bool:
        balance = self._balance
        totals = balance.by_area(outcome)
        gap, size = self._shortfall(totals), np.maximum(self._parts(totals)[0], 1.0)
        passed = (self._migrants == 0) & (gap < 0)
        if ((np.abs(gap) <= _TOLERANCE * size) | passed).all():
            return False
        slopes = balance.slopes(outcome, self._profile.value)
        helpful = slopes.diagonal() > 1e-9
        self.rule.refuse(
            ~helpful & (gap > _TOLERANCE * size),
            f"no immigration can hold the {self._hold} of {{}} in {self._end}: migrants of these ages "
            "do not bring it nearer. Give a `schedule` with more people of working age.",
        )
        if (free := helpful & ~passed).any():
            balance.advance(gap, size, slopes, free)
        self._migrants = balance.migrants = np.maximum(balance.migrants, 0.0) * helpful
        return True

    def record(self, outcome: Outcome, exposures: Exposures) -> None:
        step = self._context.grid.step
        columns = {
            "area": self.rule.areas,
            "target": self._target,
            "value": ratio(*self._parts(self._balance.by_area(outcome))),
            "migrants": self._migrants * step,
        }
        self._rows.append(
            pl.DataFrame(columns).with_columns(year=self._end - step, indicator=pl.lit(self._hold))
        )

    def report(self) -> pl.DataFrame:
        rows = pl.concat(self._rows)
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
