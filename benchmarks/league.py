"""The tests of ../shared/league.py as warehouses, and forecasts from them under other constants."""

import importlib.util
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from types import ModuleType

import duckdb
import numpy as np
import polars as pl
import yaml

from benchmarks.measure import SHARED
from regiopop import build
from regiopop.modelling.estimation import past_of, seed_flows_of, unsmoothed_levels
from regiopop.modelling.graph import grid_of
from regiopop_engine.assumptions.annual_rates import AnnualRates
from regiopop_engine.assumptions.schedules import Schedules
from regiopop_engine.cohort_component.movement import project_step
from regiopop_engine.core.cohorts import age_groups
from regiopop_engine.core.grid import Floats
from regiopop_engine.estimation.history.fertility import latest_fertility
from regiopop_engine.estimation.history.forecast import Forecast
from regiopop_engine.estimation.history.levels import Constants
from regiopop_engine.scenarios.vital import SHARE_OF_IMPROVEMENT


@cache
def scorer() -> ModuleType:
    spec = importlib.util.spec_from_file_location("league", SHARED.parent / "league.py")
    assert spec and spec.loader
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def _replaced(schedules: pl.DataFrame, estimates: pl.DataFrame) -> pl.DataFrame:
    kept = schedules.join(estimates, on="component", how="anti")
    return pl.concat([kept, estimates], how="diagonal_relaxed")


@dataclass
class Trial:
    """One set's forecast from `base` to `end`. `stocks` has all years, by five-year age group."""

    name: str
    stocks: pl.DataFrame
    base: int
    end: int
    folder: Path

    def build(self, events: bool) -> None:
        (data := self.folder / "data").mkdir(parents=True, exist_ok=True)
        self.stocks.filter(pl.col("year") <= self.base).write_csv(data / "population.csv")
        for table in ("births", "deaths") * events:
            counts = scorer().read(self.name, table).filter(pl.col("year") < self.base)
            counts.write_csv(data / f"{table}.csv")
        settings = {"base_year": self.base, "end_year": self.end, "step": 5}
        settings["open_age"] = self.stocks.select(pl.max("age")).item()
        scenarios = {"trend": {"uncertainty": {"draws": 200, "seed": 1}}}
        (self.folder / "regiopop.yml").write_text(
            yaml.safe_dump(settings | {"scenarios": scenarios})
        )
        build(self.folder)

    def _connect(self) -> duckdb.DuckDBPyConnection:
        return duckdb.connect(self.folder / "warehouse.duckdb", read_only=True)

    @cached_property
    def _observed(self) -> Floats:
        return np.asarray(scorer().cube(self.stocks, self.end))

    @cached_property
    def _simple_errors(self) -> Floats:
        league, known = scorer(), self.stocks.filter(pl.col("year") <= self.base)
        simple = league.hamilton_perry(known, self.base, self.end)[0]
        return np.asarray(league.errors(simple, self._observed))

    def _ratios(self, projected: Floats) -> Floats:
        return np.asarray(scorer().errors(projected, self._observed) / self._simple_errors)

    def as_built(self) -> Floats:
        """The errors of cells and totals against Hamilton-Perry's, and the share inside the 80%."""
        with self._connect() as warehouse:
            people = warehouse.sql("select *, population as value from results.population").pl()
            low, high = (
                warehouse.sql(
                    "select value from results.intervals where level = 'region' and year = ? "
                    "and indicator = 'population' and quantile = ? order by area",
                    params=[self.end, quantile],
                ).fetchnumpy()["value"]
                for quantile in (0.1, 0.9)
            )
        totals = self._observed.sum(axis=(1, 2))
        inside = ((low <= totals) & (totals <= high)).mean()
        return np.append(self._ratios(scorer().cube(people, self.end)), inside)

    @cached_property
    def _inputs(self) -> tuple[Forecast, pl.DataFrame, pl.DataFrame]:
        with self._connect() as warehouse:
            settings = warehouse.table("raw.settings")
            grid = grid_of(settings, warehouse.table("harmonised.regions"))

            def model(name: str) -> duckdb.DuckDBPyRelation:
                return warehouse.table(f"intermediate.int_{name}")

            past = past_of(grid, settings, model("stocks_without_breaks"), model("avoided_years"))
            schedules = model("base_schedules").pl()
            own = model("pooled_counts"), model("estimated_vital_rates")
            seed = seed_flows_of(
                grid, settings, model("model_schedules"), model("gravity_attributes")
            )
            counted = unsmoothed_levels(schedules, *own)
            latest = latest_fertility(schedules, model("latest_births").pl())
            schedules = _replaced(schedules, latest)
            countries = model("calibrated_countries").pl()
        return Forecast(grid, *past, self.base, counted, seed), schedules, countries

    def under(self, constants: Constants, improvement: float) -> Floats:
        """The two ratios of errors, from the engine alone."""
        return self._ratios(self._projected(constants, improvement))

    def _projected(self, constants: Constants, improvement: float) -> Floats:
        forecast, schedules, countries = self._inputs
        grid, estimates = forecast.grid, pl.concat(forecast.estimates(countries, constants))
        rows = _replaced(schedules, estimates)
        people, share = forecast.base, np.interp(grid.ages, *SHARE_OF_IMPROVEMENT)
        for years in range(5, self.end - self.base + 1, 5):
            factors = pl.Series((1 - improvement * share) ** years)
            by = pl.when(component="mortality").then(pl.lit(factors).gather(pl.col("age") // 5))
            step = rows.with_columns(
                pl.col("value", "lower_value") * by.otherwise(1), period=0, by_cohort=False
            )
            rates = AnnualRates(Schedules(grid, step), {0: 1.0}, people).rates()
            people = age_groups(project_step(grid, people, rates).end)
        return people.transpose(2, 0, 1)


def trials(folder: Path, events: bool) -> list[Trial]:
    league = scorer()
    return [
        Trial(name, stocks, base, end, folder / f"{name}_{base}{'_events' * events}")
        for name in (league.WITH_EVENTS if events else league.LEAGUE)
        for stocks in [league.in_fives(league.read(name))]
        for base, end in league.tests(set(stocks["year"]))
    ]
