"""The migration schedules that give the net migration which the history suggests."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.assumptions.schedules import LOSS_RATES
from regiopop_engine.core.cohorts import ByAge, cohort_exposure, cohort_numbers, cohort_rates
from regiopop_engine.core.grid import Floats, Grid, ratio
from regiopop_engine.estimation.history import levels
from regiopop_engine.estimation.history.series import MOBILE_UNTIL, History
from regiopop_engine.estimation.migration.calibration import Calibration, SeedFlows
from regiopop_engine.estimation.migration.residual import known_migration, residuals
from regiopop_engine.estimation.schedule_rows import (
    by_region,
    country_rows,
    from_cohorts,
    step_rates,
)

METHOD = "history"


def _plan(grid: Grid, histories: list[History], number: int) -> pl.DataFrame:
    """The pairs of stocks of each region's period with that number, as `residuals` takes them."""
    rows = [
        (grid.regions[grid.blocks[history.country]], first, last)
        for history in histories
        for pairs in history.periods(grid.step)[number : number + 1]
        for first, last in pairs
    ]
    years = dict.fromkeys(("first_year", "last_year"), pl.Int32())
    schema = pl.Schema({"region": pl.List(pl.String), **years})
    exact = (pl.col("last_year") - pl.col("first_year")).is_in([1, grid.step])
    method = (
        pl.when(exact).then(pl.lit("vital_statistics")).otherwise(pl.lit("life_table_averaged"))
    )
    return pl.DataFrame(rows, schema, orient="row").explode("region").with_columns(method=method)


@dataclass(frozen=True)
class Forecast:
    """`schedules` has the base rates, and `stocks` the rows of the `histories` and the base year."""

    grid: Grid
    histories: list[History]
    stocks: pl.DataFrame
    base_year: int
    schedules: pl.DataFrame
    seed: SeedFlows
    # A population group's net gain [sex, cohort, region] from the others in a step.
    from_other_groups: Floats | float = 0.0

    @cached_property
    def _past(self) -> Floats:
        """The net migrants and the exposure [period, sex, cohort, region] over a step."""
        grid, arrays = self.grid, []
        for number in range(max(len(each.periods(grid.step)) for each in self.histories)):
            plan = _plan(grid, self.histories, number)
            years = {self.base_year, *plan["first_year"], *plan["last_year"]}
            stocks = self.stocks.filter(pl.col("year").is_in(years))
            rows = residuals(grid, plan, stocks, self.base_year, self.schedules)
            arrays.append(grid.cohort_arrays(rows, "net_migration", "exposure"))
        past = np.stack(arrays, axis=1)
        # The two cohorts that end in the open age group cannot be told apart there.
        past[..., -2:, :] = past[..., -2:, :].mean(axis=-2, keepdims=True)
        return past

    @cached_property
    def _mortality(self) -> Floats:
        rates = by_region(self.grid, self.schedules, "mortality").value
        return np.repeat(rates, self.grid.widths, axis=1)

    def _rates(self, history: History, constants: levels.Constants) -> Floats:
        """A country's forecast of the annual net migration rates [sex, cohort, region]."""
        grid, block = self.grid, self.grid.blocks[history.country]
        periods = history.periods(grid.step)
        net, people = self._past[:, len(periods) - 1 :: -1, ..., block]
        national = ratio(net.sum(axis=-1), people.sum(axis=-1))[..., None] / grid.step
        regional = np.where(people > 0, ratio(net, people) / grid.step - national, 0.0)

        # A change of level has the ages of the model schedule. The newborn's is in their fertility.
        mobile = np.append(False, grid.ages < MOBILE_UNTIL)[:, None] * people
        shape = cohort_rates(ByAge.even(self.seed.profile), 1)
        shape[:, 0] = 0
        shape *= ratio(mobile[-1].sum(), (shape * mobile[-1]).sum())

        def without_level(rates: Floats, at: slice) -> Floats:
            sums = ((each * mobile[at]).sum(axis=(1, 2), keepdims=True) for each in (rates, shape))
            return np.asarray(rates - shape * ratio(*sums))

        patterns, weights = without_level(regional, slice(None)), np.sqrt(people[-2:])
        typical = ratio((np.abs(patterns[-2:]) * weights).sum((0, 3)), weights.sum((0, 3)))
        lengths = np.array([sum(b - a for a, b in pairs) for pairs in periods[::-1]])
        pattern = levels.filtered(patterns, people, lengths, typical[..., None], constants)

        series = history.series(self._mortality[..., block])
        latest = levels.mean_between(series, series.national, periods[0][0][0], periods[0][-1][1])
        change = levels.national_level(series, constants) - latest
        own = without_level(pattern[None], slice(-1, None))[0]
        own += shape * levels.regional_level(series, constants)
        exposure = self._exposure[..., block]
        own -= ratio((own * exposure).sum(axis=-1), exposure.sum(axis=-1))[..., None]
        return np.asarray(national[-1] + shape * change + own)

    @cached_property
    def base(self) -> Floats:
        singles = self.grid.by_single_age.array(
            self.stocks.filter(year=self.base_year), "population"
        )
        return np.add.reduceat(singles, self.grid.ages, axis=1)

    @cached_property
    def _exposure(self) -> Floats:
        return cohort_exposure(self.base)

    def estimates(
        self, countries: pl.DataFrame, constants: levels.Constants
    ) -> Iterator[pl.DataFrame]:
        """The flows, changed as little as possible to give the forecast on the jump-off population.
        `countries` says which kinds of migration each may change."""
        grid, exposure = self.grid, self._exposure
        rates = step_rates(grid, self.schedules, self.base)
        known, residual = np.add(*known_migration(grid, rates, exposure)), np.zeros_like(exposure)
        for history in self.histories:
            block = grid.blocks[history.country]
            net = grid.step * self._rates(history, constants) * exposure[..., block]
            residual[..., block] = net - (known + self.from_other_groups)[..., block]
        start = np.concatenate([np.zeros_like(self.base[:, :1]), self.base], axis=1)
        calibration = Calibration(grid, rates, start, exposure, residual, self.seed)
        names = [grid.countries[each.country] for each in self.histories]
        own = countries.filter(pl.col("country").is_in(names))
        for rows in calibration.estimates(own.with_columns(by_region=~pl.col("internal"))):
            frames = [
                rows,
                *([self._loss_rates(rows)] if "net_migration" in rows["component"] else []),
            ]
            yield pl.concat(frames).with_columns(method=pl.lit(METHOD))

    def _loss_rates(self, net: pl.DataFrame) -> pl.DataFrame:
        """A country's net losses as rates, so that a cohort loses fewer people as it shrinks."""
        grid = self.grid
        country = grid.countries.index(net["country"][0])
        migrants = cohort_numbers(by_region(grid, net, "net_migration"), grid.step)
        rates = ratio(np.maximum(-migrants, 0), self._exposure)[..., grid.blocks[country]]
        rows = country_rows(grid, country, LOSS_RATES, from_cohorts(rates, grid.step), METHOD)
        return rows.filter(pl.col("value") > 0)
