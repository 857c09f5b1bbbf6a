"""Batches of draws, each a whole projection of which only the regions' totals are kept."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.assumptions.scenario import Assumptions
from regiopop_engine.cohort_component.methods import METHODS
from regiopop_engine.cohort_component.movement import StepRates
from regiopop_engine.core.cohorts import age_groups
from regiopop_engine.core.grid import GROUP, Floats, Grid
from regiopop_engine.core.runs import Calendar, Run
from regiopop_engine.demography.derived import Households, derived_totals
from regiopop_engine.demography.indicators import age_totals
from regiopop_engine.uncertainty.shocks import Central, Shocks, Volatility, demographic_noise

_TABLES = ("base", "households", "schedules", "weights", "factors", "patterns")
_SPREADS = ("spreads", "net_spreads")
# The steps' rates are kept between batches while they take no more than this.
_KEPT_BYTES = 300_000_000
# The solver may stop early: most of its error is the same in a draw and the scenario, and cancels.
_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Simulation:
    """All that a worker needs. `activity` is [date, sex, age, region], and so are the rates of each
    `derived` measure, with headship under None."""

    grid: Grid
    calendar: Calendar
    method: str
    tables: dict[str, pl.DataFrame]
    activity: Floats
    derived: dict[str | None, Floats]
    age_limits: tuple[int, int, int]
    seed: int
    chance: float

    @classmethod
    def of(
        cls, run: Run, age_limits: tuple[int, int, int], seed: int, chance: float
    ) -> "Simulation":
        """A region without activity rates for both sexes has NaN for them."""
        names = (*_TABLES, *_SPREADS, *("model_schedules", "controls") * (run.method == "top_down"))
        dates, rates = (*run.calendar.steps, run.calendar.final_year), run.load("prevalence")

        def by_date(rows: pl.DataFrame, sexes: bool = False) -> Floats:
            rows = rows.group_by("year", "region", GROUP, "sex", "age").agg(pl.sum("value"))
            values = np.array([run.grid.array(rows.filter(year=d), "value", np.nan) for d in dates])
            known = (~np.isnan(values)).any(axis=2 if sexes else (1, 2), keepdims=True)
            return np.where(known, np.nan_to_num(values), np.nan)

        activity = by_date(rates.filter(component="activity"), sexes=True)
        others = rates.filter(pl.col("component") != "activity")
        others = others.with_columns(name=pl.when(component="prevalence").then("destination")).sort(
            "name"
        )
        derived = {
            name: by_date(rows)
            for (name,), rows in others.partition_by("name", as_dict=True).items()
        }
        tables = {name: run.load(name) for name in names}
        return cls(
            run.grid, run.calendar, run.method, tables, activity, derived, age_limits, seed, chance
        )

    @cached_property
    def _run(self) -> Run:
        return Run("", self.grid, self.calendar, self.tables.__getitem__, self.method, False)

    @cached_property
    def _volatility(self) -> Volatility:
        return Volatility.of(self.grid, *(self.tables[name] for name in _SPREADS))

    def totals(self, date: int, population: Floats) -> Floats:
        """The age totals and then the derived ones [total, region], at the date with that number."""
        totals = age_totals(self.grid, self.age_limits, population, self.activity[date])
        if not self.derived:
            return totals
        rates = {name: each[date] for name, each in self.derived.items()}
        return np.concatenate([totals, derived_totals(self._households, rates, population)])

    @cached_property
    def _households(self) -> Households:
        return Households.of(self.grid, self.tables["households"])

    @cached_property
    def _kept(self) -> list[tuple[StepRates, Central, Floats]]:
        return []

    def _central(self) -> Iterator[tuple[StepRates, Central, Floats]]:
        """The scenario's own steps, with the totals that each ends in."""
        if self._kept:
            yield from tuple(self._kept)
            return
        steps = []
        method, assumptions, size = METHODS[self.method](self._run), Assumptions(self._run), 0
        population = method.base
        for date, year in enumerate(self.calendar.steps, 1):
            rates = assumptions.rates(year, method.share_basis(population))
            rates = replace(rates, tolerance=_TOLERANCE)
            accounts = method.step(year, population, rates).accounts
            population = age_groups(accounts.end)
            central = Central.of(self.grid, accounts, rates, self._volatility)
            step = rates, central, self.totals(date, population)
            size += 10 * rates.death.nbytes + sum(each.share.nbytes for each in rates.internal)
            if size <= _KEPT_BYTES:
                steps.append(step)
            yield step
        # The list is filled all at once, since a worker's threads share this simulation.
        if size <= _KEPT_BYTES:
            self._kept[:] = steps

    def deviations(self, draws: range) -> Floats:
        """How each draw's totals differ from the scenario's, as [step, draw, total, region].

        A draw's numbers depend on the seed and its own number alone.
        """
        grid, calendar = self.grid, self.calendar
        sd = self._volatility
        randoms = [np.random.default_rng([self.seed, draw]) for draw in draws]
        shocks = [Shocks.drawn(grid, calendar, sd, random) for random in randoms]
        methods = [METHODS[self.method](self._run) for _ in draws]
        people = [method.base for method in methods]
        result = np.empty((len(calendar.steps), len(draws), *self.totals(0, people[0]).shape))
        for number, (rates, central, totals) in enumerate(self._central()):
            for at, method in enumerate(methods):
                own = shocks[at].applied(number, rates, central)
                accounts = method.step(calendar.steps[number], people[at], own).accounts
                end = accounts.end
                if self.chance:
                    end = end + demographic_noise(
                        grid, accounts, randoms[at], self.chance, own.rest
                    )
                people[at] = age_groups(end)
                result[number, at] = self.totals(number + 1, people[at]) - totals
        return result
