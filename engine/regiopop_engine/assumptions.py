"""From one scenario's tables to the rates of each of its steps."""

from dataclasses import dataclass

import polars as pl

from regiopop_engine.factor_rows import read_patterns, read_terms
from regiopop_engine.figures import EarlierRates, Figures
from regiopop_engine.grid import Floats, Grid
from regiopop_engine.movement import StepRates
from regiopop_engine.schedules import Schedules, weights_by_year


@dataclass(frozen=True)
class ScenarioTables:
    """One scenario's rows of the `scenario` tables of the same names."""

    schedules: pl.DataFrame
    weights: pl.DataFrame
    factors: pl.DataFrame
    patterns: pl.DataFrame


class Assumptions:
    def __init__(self, grid: Grid, tables: ScenarioTables) -> None:
        self.schedules = Schedules(grid, tables.schedules)
        self._weights = weights_by_year(tables.weights)
        self._patterns = read_patterns(grid, tables.patterns)
        self._factors = tables.factors.filter(pl.col("component") != "activity").partition_by(
            "year", "component", as_dict=True
        )
        self._earlier = EarlierRates()

    def rates(self, year: int, population: Floats) -> StepRates:
        """For the step from `year`, which starts with `population[sex, age, region]`."""
        terms = {
            component: read_terms(self.schedules.grid, component, rows, self._patterns)
            for (first, component), rows in self._factors.items()
            if first == year
        }
        return Figures(self.schedules, self._weights[year], population, terms).rates(self._earlier)
