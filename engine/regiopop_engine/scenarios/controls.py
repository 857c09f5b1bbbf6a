"""Hold areas to a population, households, dwellings or labour force, by migration."""

from functools import partial

import numpy as np
import polars as pl
import scipy

from regiopop_engine.assumptions.schedules import FROM_REST, TO_REST
from regiopop_engine.cohort_component.methods import Exposures
from regiopop_engine.cohort_component.movement import Outcome
from regiopop_engine.core.cohorts import cohort_exposure
from regiopop_engine.core.errors import ImpossibleError, named
from regiopop_engine.core.grid import Bools, Floats, Ints, positions, ratio
from regiopop_engine.demography.indicators import AGE_TOTALS
from regiopop_engine.scenarios.adjusted_rates import Step
from regiopop_engine.scenarios.balancing import Balance, Totals
from regiopop_engine.scenarios.context import Context
from regiopop_engine.scenarios.control_moves import ControlMoves, UsualMigrants, by_age
from regiopop_engine.scenarios.rules import Rule

# The totals that a control is given, and those that each measure adds up.
TOTALS = (*AGE_TOTALS, "households", "dwellings")
_PARTS = {"population": ("young", "working_age", "old")}
_NEEDS = {
    "households": "households or headship_rates",
    "dwellings": "dwellings, and households or headship_rates,",
    "labour_force": "activity rates",
}
# A control is solved to the first share of its size, and promised to the second.
_TOLERANCE, _PROMISED = 1e-7, 1e-6
_MOST_ROUNDS = 80


class Controls:
    """A region takes the migrants of the smallest control that it lies in. So a larger area's gap
    falls on its regions that have no control of their own."""

    def __init__(self, rule: Rule, context: Context, totals: Totals) -> None:
        self.rule, self._context, self._totals = rule, context, totals
        self._stated = sorted(rule.stated, key=lambda each: -len(each["regions"]))
        grid, calendar = context.grid, context.calendar
        sizes = [len(each["regions"]) for each in self._stated]
        regions = positions(
            pl.Series([r for each in self._stated for r in each["regions"]]), grid.regions
        )
        cells = regions, np.repeat(np.arange(len(sizes)), sizes)
        self._members = scipy.sparse.csc_array(
            (np.ones(len(regions)), cells), (len(grid.regions), len(sizes))
        )
        measures = [each["measure"] for each in self._stated]
        self._weights = np.array(
            [[name in _PARTS.get(each, [each]) for each in measures] for name in TOTALS]
        )
        base = totals(calendar.base_year, context.base)
        if (lacking := ((np.isnan(base) @ self._members) * self._weights).any(axis=0)).any():
            raise self._refusal(
                lacking, f"needs {_NEEDS[measures[lacking.argmax()]]} in all of its regions."
            )
        starts = ((np.nan_to_num(base) @ self._members) * self._weights).sum(axis=0)
        # A target is NaN after its last year.
        self._targets = np.array(
            [
                np.interp(
                    calendar.years,
                    [calendar.base_year, *each["years"]],
                    [start, *each["values"]],
                    right=np.nan,
                )
                for each, start in zip(self._stated, starts, strict=True)
            ]
        ).T
        change = ratio(
            self._targets[calendar.years == calendar.base_year + grid.step][0], starts, 1.0
        )
        firsts = ratio(np.array([each["values"][0] for each in self._stated]), starts, 1.0)
        for at in np.flatnonzero((firsts < 0.5) | (change > 2))[:3]:
            each = self._stated[at]
            message = (
                f"{named(each['area'])} is to have {each['values'][0]:,.0f} {each['measure']} in "
                f"{each['years'][0]}, and has {starts[at]:,.0f} at the jump-off. A control is the "
                "whole number, and not its yearly change."
            )
            context.note(rule, "warning", "rule_far_off", message)
        self._usual, self._rows = UsualMigrants(context), list[pl.DataFrame]()
        moving = sum(
            context.base_rates.annual(name).value.sum((0, 1)) for name in (TO_REST, FROM_REST)
        )
        self._has_rest = grid.by_country(np.asarray(moving)) > 0

    def _refusal(self, wrong: Bools, problem: str) -> ImpossibleError:
        first = self._stated[int(wrong.argmax())]
        others = f" (and {wrong.sum() - 1} more)" * bool(wrong.sum() > 1)
        return self.rule.refusal(
            f"the control on the {first['measure']} of {named(first['area'])}{others} {problem}"
        )

    def _sources(self, owner: Ints) -> tuple[Bools, Bools]:
        """The regions that supply the controlled ones, and the countries in which their rest does."""
        grid, source = self._context.grid, self.rule.details["control_migration"]
        controlled = grid.by_country((owner >= 0) * 1.0) > 0
        partners = (owner < 0) & controlled[grid.country_of] & (source != "external")
        alone = controlled & (grid.by_country(partners * 1.0) == 0)
        if source == "internal" and (lacking := alone & ~self._has_rest).any():
            raise self.rule.refusal(
                f"`control_migration: internal` needs a region of {named(np.array(grid.countries)[lacking])} "
                "that has no control, or moves with the rest of the country. Use `external`."
            )
        return partners, alone & (source == "internal")

    def start(self, year: int, population: Floats) -> None:
        grid, self._population, self._rounds = self._context.grid, population, 0
        self._end = year + grid.step
        target = self._context.calendar.at(self._targets, self._end)
        self._active, self._target = ~np.isnan(target), np.nan_to_num(target)
        region, control = self._members.nonzero()
        owner = np.full(len(grid.regions), -1)
        np.maximum.at(owner, region, np.where(self._active[control], control, -1))
        self._partners, self._with_rest = self._sources(owner)
        self._leaving = self._usual.departures * by_age(cohort_exposure(population))
        totals, none = partial(self._totals, self._end), np.zeros(len(target))
        self._balance = Balance(grid, totals, self._members, owner, self._shortfall, none)

    def _shortfall(self, totals: Floats) -> Floats:
        return np.asarray((self._target - (totals * self._weights).sum(axis=0)) * self._active)

    def _by_control(self, values: Floats) -> Floats:
        """Sum values [region] over the regions that take each control's migrants."""
        sums = np.bincount(self._balance.owner + 1, values, len(self._target) + 1)
        return sums[1:].astype(float)

    def _scaled(self, usual: Floats, migrants: Floats) -> Floats:
        """The factors [region] on usual migrants that give each control these."""
        return np.append(ratio(migrants, self._by_control(usual.sum(axis=(0, 1)))), 0.0)[
            self._balance.owner
        ]

    def _moves(self) -> ControlMoves:
        migrants = self._balance.migrants
        more = self._scaled(self._usual.arrivals, np.maximum(migrants, 0))
        fewer = self._scaled(self._leaving, np.maximum(-migrants, 0))
        return ControlMoves(
            self._context,
            self._usual,
            self._population,
            more,
            fewer,
            self._partners,
            self._with_rest,
        )

    def apply(self, step: Step) -> None:
        self._moves().apply(step)

    def improve(self, outcome: Outcome) -> bool:
        balance, size = self._balance, np.maximum(self._target, 1.0)
        gap = self._shortfall(balance.by_area(outcome))
        free = self._by_control(np.ones(len(balance.owner))) > 0
        if not (unmet := free & (np.abs(gap) > _TOLERANCE * size)).any():
            return False
        gains = np.where(balance.migrants == 0, gap, balance.migrants) > 0
        profile = self._usual.arrivals * self._scaled(self._usual.arrivals, gains * 1.0)
        profile += self._leaving * self._scaled(self._leaving, ~gains * 1.0)
        slopes, self._rounds = balance.slopes(outcome, profile), self._rounds + 1
        useless = free & ~(slopes.diagonal() > 1e-9)
        # Nobody can be taken away twice, so migrants far beyond the people mean that it cannot be done.
        endless = np.abs(balance.migrants) > 1e3 * (self._population.sum() + size)
        if (stuck := unmet & (useless | endless)).any() or self._rounds > _MOST_ROUNDS:
            widest = np.abs(gap) / size * free
            wrong = stuck if stuck.any() else widest == widest.max()
            at = wrong.argmax()
            raise self._refusal(
                wrong,
                f"cannot be met in {self._end}, when it is {self._target[at]:,.0f}. "
                + (
                    "The other regions have too few people. Check its value, or try `control_migration: external`."
                    if gap[at] > 0
                    else "Too few people can leave. A control is the whole number, and not its yearly change."
                ),
            )
        balance.advance(gap, size, slopes, free & ~useless)
        return True

    def record(self, outcome: Outcome, exposures: Exposures) -> None:
        gap = self._shortfall(self._balance.by_area(outcome))
        if (unmet := np.abs(gap) > _PROMISED * np.maximum(self._target, 1.0)).any():
            at = int(unmet.argmax())
            others = np.unique(self._balance.owner[self._members[:, [at]].nonzero()[0]])
            names = [
                f"the {self._stated[each]['measure']} of {named(self._stated[each]['area'])}"
                for each in others[:4]
            ]
            raise self._refusal(
                unmet,
                f"contradicts that on {', '.join(names)}{' and more' * (len(others) > 4)} in {self._end}: "
                f"it asks for {self._target[at]:,.0f}, where they give {self._target[at] - gap[at]:,.0f}. Remove one.",
            )
        places = pl.DataFrame(
            [(e["level"], e.get("typology"), e["area"], e["measure"]) for e in self._stated],
            dict.fromkeys(("level", "typology", "area", "indicator"), pl.String),
            orient="row",
        )
        migrants = self._by_control(self._moves().migrants(exposures))
        self._rows.append(
            places.with_columns(year=self._end, target=self._target, migrants=migrants).filter(
                self._active
            )
        )

    def report(self) -> pl.DataFrame:
        return pl.concat(self._rows)
