"""Estimate migration from the change of the stocks, for the whole population and each group."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from regiopop.modelling.estimation import past_of, settings_of
from regiopop.modelling.graph import current_project, grid_of
from regiopop.modelling.populations import all_groups, for_all
from regiopop_engine.core.grid import GROUP, Grid
from regiopop_engine.estimation.groups.drawing import drawn_residuals
from regiopop_engine.estimation.groups.inheritance import where_unestimated
from regiopop_engine.estimation.groups.mixing import Exchange
from regiopop_engine.estimation.groups.residuals import to_calibrate, with_the_whole
from regiopop_engine.estimation.groups.rows import as_rows_of, own_or_the_wholes, rows_of
from regiopop_engine.estimation.history.fertility import latest_fertility
from regiopop_engine.estimation.history.forecast import Forecast
from regiopop_engine.estimation.history.levels import Constants
from regiopop_engine.estimation.migration.calibration import Calibration, SeedFlows
from regiopop_engine.estimation.migration.residual import RESIDUALS, at_counted_levels, residuals
from regiopop_engine.estimation.schedule_rows import together
from regiopop_engine.estimation.vital_rates.estimates import at_own_levels


def _of_projected(
    session: Any, rows: pl.DataFrame, estimated: pl.DataFrame, shares: Any
) -> pl.DataFrame:
    """A group takes the whole population's rows in the countries where it is not `estimated`."""
    groups = current_project().groups
    if not groups.names:
        return rows
    shares, frames = all_groups(session, shares), [rows.drop_nulls(GROUP)]
    for name in groups.names:
        own = rows_of(estimated, name)["country"]
        frames.append(
            as_rows_of(where_unestimated(rows, name, own, shares, groups.own_migration), name)
        )
    return pl.concat(frames)


def _unless_by_group(countries: pl.DataFrame) -> pl.DataFrame:
    """The whole population needs no estimate in the countries where its groups have theirs."""
    by_group = pl.col(GROUP).is_not_null()
    return countries.filter(by_group | ~by_group.any().over("country"))


@dataclass
class Change:
    """The relations from which cohort change is measured."""

    session: Any
    settings: Any
    regions: Any
    populations: Any
    stocks: Any
    schedules: Any
    pooled_counts: Any
    estimates: Any

    @cached_property
    def grid(self) -> Grid:
        return grid_of(self.settings, self.regions)

    @cached_property
    def _schedules(self) -> pl.DataFrame:
        return all_groups(self.session, self.schedules)

    @cached_property
    def _exchange(self) -> Exchange | None:
        if not current_project().groups.mix:
            return None
        grid, rows = grid_of(self.settings, self.populations), self.populations.pl()
        people = (grid.array(rows, name) for name in ("population", "reference_population"))
        return Exchange(grid, self._schedules.drop_nulls(GROUP), *people)

    def _at_own_levels(self) -> Callable[[str | None], pl.DataFrame]:
        """A population's schedules at each region's own levels of fertility and mortality. Without
        that, the births that smoothing gives a small region would leave it again as migrants."""
        vital = self.pooled_counts.filter("component in ('births', 'deaths') and not latest")
        counts, estimates = (all_groups(self.session, each) for each in (vital, self.estimates))
        schedules, exchange = self._schedules, self._exchange

        def of(group: str | None) -> pl.DataFrame:
            own = at_counted_levels(
                rows_of(schedules, group), own_or_the_wholes(counts, group, "component")
            )
            own = at_own_levels(own, own_or_the_wholes(estimates, group, "component"))
            return exchange.with_own_births(group, own) if exchange and group else own

        return of

    def residuals(self, intervals: Any) -> pl.DataFrame:
        settings, plans = settings_of(self.settings), all_groups(self.session, intervals)
        if plans.is_empty():
            return as_rows_of(RESIDUALS.to_frame(), None)
        base_year, schedules_of = settings["base_year"], self._at_own_levels()

        by_group = plans.drop_nulls(GROUP)
        only_sums = rows_of(plans, None).join(by_group, on="country", how="anti").is_empty()

        def of(group: str | None) -> pl.DataFrame:
            if only_sums and not group:
                return RESIDUALS.to_frame()
            plan = rows_of(plans, group)
            years = sorted({base_year, *plan["first_year"], *plan["last_year"]})
            stocks = self.stocks.filter(f"year in {years}").pl()
            return residuals(self.grid, plan, stocks, base_year, schedules_of(group))

        rows = for_all(self.session, of)
        if (own := rows.drop_nulls(GROUP)).is_empty():
            return rows
        own = self._exchange.as_migration(own, by_group) if self._exchange else own
        if settings["migration_smoothing"] != "none":
            own = drawn_residuals(own, self.grid.step)
        return with_the_whole(own, rows_of(rows, None))

    def from_history(
        self, countries: Any, avoided: Any, latest: Any, seed: SeedFlows, shares: Any
    ) -> pl.DataFrame:
        """`countries` says which kinds of migration the forecast may change."""
        base_year, schedules_of = settings_of(self.settings)["base_year"], self._at_own_levels()
        wanted, births = (
            _unless_by_group(all_groups(self.session, countries)),
            all_groups(self.session, latest),
        )
        counted = births[GROUP].count() > 0

        def of(group: str | None) -> pl.DataFrame:
            fertility = latest_fertility(
                rows_of(self._schedules, group), rows_of(births, group if counted else None)
            )
            if (own := rows_of(wanted, group)).is_empty():
                return fertility
            histories, rows = past_of(self.grid, self.settings, self.stocks, avoided)
            if not histories:
                return fertility
            gains = self._exchange.forecast_gains(group) if self._exchange and group else 0.0
            forecast = Forecast(
                self.grid, histories, rows, base_year, schedules_of(group), seed, gains
            )
            return together([fertility, *forecast.estimates(own, Constants())])

        return _of_projected(self.session, for_all(self.session, of), wanted, shares)


def calibrated(
    session: Any,
    grid: Grid,
    residuals: Any,
    schedules: Any,
    countries: Any,
    seed: SeedFlows,
    shares: Any,
) -> pl.DataFrame:
    """The calibrated schedules of the populations that are projected."""
    wanted, groups = _unless_by_group(all_groups(session, countries)), current_project().groups
    if groups.names:
        rows = all_groups(session, residuals)
        fitted, of_groups = to_calibrate(
            rows.drop_nulls(GROUP), wanted.drop_nulls(GROUP), groups.own_migration
        )
        rows = pl.concat([rows.filter(pl.col(GROUP).is_null()), fitted])
        wanted = pl.concat([wanted.filter(pl.col(GROUP).is_null()), of_groups], how="diagonal")

    def of(group: str | None) -> pl.DataFrame:
        own = rows_of(wanted, group).filter(pl.col("internal") | pl.col("international"))
        if own.is_empty():
            return together([])
        gaps = rows_of(rows, group) if groups.names else residuals.pl()
        return together(Calibration.of(grid, gaps, schedules.pl(), seed).estimates(own))

    return _of_projected(session, for_all(session, of), wanted, shares)
