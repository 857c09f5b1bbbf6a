"""From one scenario's tables to the rates of each of its steps."""

import polars as pl

from regiopop_engine.assumptions.adjustment_rows import read_adjustments, read_profiles
from regiopop_engine.assumptions.annual_rates import AnnualRates, EarlierRates
from regiopop_engine.assumptions.schedules import BY_DATE, Schedules, weights_by_year
from regiopop_engine.cohort_component.movement import StepRates
from regiopop_engine.core.grid import Floats
from regiopop_engine.core.runs import Run


class Assumptions:
    def __init__(self, run: Run) -> None:
        self.schedules = Schedules(run.grid, run.load("schedules"))
        self._weights = weights_by_year(run.load("weights"))
        self._profiles = read_profiles(run.grid, run.load("patterns"))
        self._factors = (
            run.load("factors")
            .filter(~pl.col("component").is_in(BY_DATE))
            .partition_by("year", "component", as_dict=True)
        )
        self.earlier = EarlierRates()

    def annual_rates(self, year: int, population: Floats) -> AnnualRates:
        """For the step from `year`, which starts with `population[sex, age, region]`."""
        adjustments = {
            component: read_adjustments(self.schedules.grid, component, rows, self._profiles)
            for (first, component), rows in self._factors.items()
            if first == year
        }
        return AnnualRates(self.schedules, self._weights[year], population, adjustments)

    def rates(self, year: int, population: Floats) -> StepRates:
        return self.annual_rates(year, population).rates(self.earlier)
