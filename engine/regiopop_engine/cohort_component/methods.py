"""The three projection methods behind one interface: movement, transition and top-down."""

from dataclasses import fields
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.movement import Outcome, StepRates, project_step
from regiopop_engine.cohort_component.top_down.national import NationalAccounts, Nations
from regiopop_engine.cohort_component.top_down.regional import Regions, exposed
from regiopop_engine.cohort_component.top_down.whole_base import whole_persons
from regiopop_engine.cohort_component.transition import (
    exposed_to_changing,
    exposed_to_moving,
    project_transitions,
)
from regiopop_engine.core.grid import Floats
from regiopop_engine.core.runs import Run
from regiopop_engine.demography.life_table import cohort_survivorship


class Exposures(NamedTuple):
    """The populations [sex, cohort, region] at risk of each kind of event."""

    living: Floats  # of births and deaths
    moving: Floats  # within the country
    emigrating: Floats
    changing: Floats  # of changing population group
    starting: Floats  # those alive at the step's start, and the newborn


class Movement:
    def __init__(self, run: Run) -> None:
        self.run = run

    @cached_property
    def base(self) -> Floats:
        return self.run.base

    def share_basis(self, population: Floats) -> Floats:
        """The population by which immigrants are shared among regions, if no shares are given."""
        return population

    def step(self, year: int, population: Floats, rates: StepRates) -> Outcome:
        return Outcome(project_step(self.run.grid, population, rates), rates.death, rates.fertility)

    def exposures(self, outcome: Outcome) -> Exposures:
        accounts = outcome.accounts
        living = (accounts.start + accounts.end) / 2
        leaving = living * accounts.exit_scale
        return Exposures(living, leaving, leaving, leaving, accounts.start + accounts.births)


class Transition(Movement):
    def step(self, year: int, population: Floats, rates: StepRates) -> Outcome:
        accounts = project_transitions(self.run.grid, population, rates)
        from_rest = rates.rest.arrivals if rates.rest else 0.0
        return Outcome(accounts, rates.death, rates.fertility, from_rest)

    def exposures(self, outcome: Outcome) -> Exposures:
        accounts, usual = outcome.accounts, super().exposures(outcome)
        moving, emigrating = exposed_to_moving(accounts, outcome.from_rest)
        if accounts.group_out is not None:
            changing = exposed_to_changing(accounts) - accounts.group_out / 2
            usual = usual._replace(changing=changing)
        return usual._replace(moving=moving, emigrating=emigrating)


class TopDown(Movement):
    """Projects each country first, and then breaks its totals down by region."""

    @cached_property
    def base(self) -> Floats:
        run = self.run
        return whole_persons(run.grid, run.base) if run.whole_persons else run.base

    @cached_property
    def nations(self) -> Nations:
        run = self.run
        tables = run.load("model_schedules"), run.load("controls")
        return Nations(run.grid, run.reference, *tables, run.calendar.base_year, run.whole_persons)

    @cached_property
    def _regions(self) -> Regions:
        return Regions(self.run.grid, self.base, self.run.reference, self.run.whole_persons)

    def share_basis(self, population: Floats) -> Floats:
        return self.run.reference

    def _national(self, year: int, population: Floats, rates: StepRates) -> NationalAccounts:
        return self.nations.step(year, self.run.grid.by_country(population), rates)

    def step(self, year: int, population: Floats, rates: StepRates) -> Outcome:
        return self._regions.step(population, self._national(year, population, rates), rates)

    def exposures(self, outcome: Outcome) -> Exposures:
        grid, accounts = self.run.grid, outcome.accounts
        nations = grid.by_country(accounts.start + accounts.end) / 2
        living = nations[..., grid.country_of] * self.nations.weights
        starting = accounts.start + accounts.births
        moving = exposed(starting, 1 - cohort_survivorship(outcome.death))
        return Exposures(living, moving * accounts.exit_scale, living, living, starting)


class BrokenDown(TopDown):
    """The top-down method on national totals that `scenario.national_accounts` has already."""

    @cached_property
    def _years(self) -> dict[tuple[object, ...], pl.DataFrame]:
        rows = self.run.load("national").sort("year", "sex", "age_reached", "country")
        return rows.partition_by("year", as_dict=True)

    def _national(self, year: int, population: Floats, rates: StepRates) -> NationalAccounts:
        rows, shape = self._years[year,], (*rates.death.shape[:2], -1)
        return NationalAccounts(
            *(np.reshape(rows[field.name].to_numpy(), shape) for field in fields(NationalAccounts))
        )


METHODS = {"movement": Movement, "transition": Transition, "top_down": TopDown}
