"""The estimated rates of a project's countries, as rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from regiopop_engine.core.grid import Floats, Grid, ratio, rows
from regiopop_engine.demography.life_table import cohort_survivorship
from regiopop_engine.estimation.schedule_rows import APPORTIONED, ESTIMATED, step_rates
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.smoothing.levels import drawn_events
from regiopop_engine.estimation.smoothing.smoothers import Counts
from regiopop_engine.estimation.vital_rates.fertility import (
    CHILDHOOD,
    Childbearing,
    national_tfr,
    schedule,
)
from regiopop_engine.estimation.vital_rates.mortality import (
    FOLLOWED_FROM,
    Cohorts,
    national_mortality,
)

VITAL_RATES = pl.Schema(
    {
        **dict.fromkeys(("component", "country", "region", "sex"), pl.String()),
        **dict.fromkeys(("age", "first_year", "last_year"), pl.Int32()),
        **dict.fromkeys(("value", "own_value"), pl.Float64()),
        "method": pl.String(),
        "doubtful": pl.Boolean(),
    }
)
_EVENTS = {"fertility": "births", "mortality": "deaths"}
_PLAUSIBLE_TFR = 0.6, 9.0
_DOUBT_OF_THE_OLD = 0.15
# The rows that one count of births or deaths covers.
_COUNT = pl.col("counted_in"), pl.when("by_sex").then("sex")


def _events(rates: pl.Expr) -> pl.Expr:
    return (rates * pl.col("population")).sum().over(_COUNT)


def at_own_levels(schedules: pl.DataFrame, estimates: pl.DataFrame) -> pl.DataFrame:
    """Put each region's own estimate in the schedules, for the residual.

    Otherwise the children that a small region gains from its parent would leave again as migrants.
    """
    own = pl.col("own_value")
    rates = estimates.select(
        "component", "sex", "age", area="region", value=own, lower_value=own / 2
    )
    return schedules.update(rates, on=["component", "area", "sex", "age"])


@dataclass(frozen=True)
class VitalEstimates:
    """Estimates the rates that `gaps` asks for, by component and region.

    A gap's `counted_in` is the larger area whose events are counted, if any, and `by_sex` and
    `by_age` say in what detail. `pairs` has each country's two years and their open ages, and
    `stocks` its people in those by single age. `pooled` has the base rates of counted events, and
    `given` the death rates that were supplied.
    """

    grid: Grid
    hierarchy: Hierarchy
    gaps: pl.DataFrame
    pairs: pl.DataFrame
    stocks: pl.DataFrame
    pooled: pl.DataFrame
    given: pl.DataFrame

    @cached_property
    def _singles(self) -> list[Floats]:
        stocks = self.stocks.join(self.gaps.select("region", "country").unique(), on="region")
        return [
            self.grid.by_single_age.array(
                stocks.join(self.pairs.select("country", year=end), on=["country", "year"]),
                "population",
            )
            for end in ("first_year", "last_year")
        ]

    @cached_property
    def _grouped(self) -> list[Floats]:
        return [np.add.reduceat(stock, self.grid.ages, axis=1) for stock in self._singles]

    def _wanted(self, component: str) -> pl.DataFrame:
        return self.gaps.filter(component=component).join(self.pairs, on="country")

    def _counted(self, component: str) -> pl.DataFrame:
        return self.pooled.filter("counted", component=_EVENTS[component])

    def _rows(self, component: str, rates: Floats, own: Floats, doubted: list[str]) -> pl.DataFrame:
        """The rates, scaled to the events of the areas that have a count."""
        counted = self._counted(component).select("region", "sex", "age", "annual", "population")
        is_counted = pl.col("counted_in").is_not_null() & (_events(pl.col("value")) > 0)
        # People whose area counted no deaths would live for ever.
        is_counted &= (pl.sum("annual").over(_COUNT) > 0) | (component == "fertility")
        # The deaths of the old were seen in the stocks, so the younger ages take most of a gap.
        doubt = pl.when(pl.col("age") >= FOLLOWED_FROM).then(_DOUBT_OF_THE_OLD).otherwise(1.0)
        gap = pl.sum("annual").over(_COUNT) - _events(pl.col("value"))
        first = 1 + doubt * (gap / _events(doubt * pl.col("value"))).clip(-0.5, 1)
        rest = pl.sum("annual").over(_COUNT) / _events(pl.col("value"))
        rate = pl.col("value", "own_value")
        return (
            self.grid.keys()
            .with_columns(rows({"value": rates, "own_value": own}))
            .filter((pl.col("sex") == "female") | (component == "mortality"))
            .join(self._wanted(component), on=["country", "region"])
            .join(counted, on=["region", "sex", "age"], how="left")
            .with_columns(rate * pl.when(is_counted).then(first).otherwise(1.0))
            .with_columns(
                rate * pl.when(is_counted).then(rest).otherwise(1.0),
                method=pl.when(is_counted).then(pl.lit(APPORTIONED)).otherwise(pl.lit(ESTIMATED)),
                doubtful=pl.col("country").is_in(doubted),
            )
            .select(VITAL_RATES.names())
            .cast(VITAL_RATES)
        )

    def _mortality(self) -> pl.DataFrame:
        grid, doubted = self.grid, []
        immortal = np.ones((2, len(grid.ages) + 1, len(grid.regions)))
        tfr = national_tfr(grid, Childbearing.behind(grid, self._grouped[1], immortal))
        first, second = map(grid.by_country, self._singles)
        rates = np.zeros((2, len(grid.ages), len(grid.countries)))
        for pair in self._wanted("mortality").unique("country").iter_rows(named=True):
            at, years = (
                grid.countries.index(pair["country"]),
                pair["last_year"] - pair["first_year"],
            )
            open_ages = pair["first_open_age"], pair["last_open_age"]
            cohorts = Cohorts(grid, first[..., at], second[..., at], years, open_ages)
            rates[..., at : at + 1], doubtful = national_mortality(cohorts, tfr[at])
            doubted += [pair["country"]] * int(doubtful)
        rates = rates[..., grid.country_of]
        return self._rows("mortality", rates, rates, doubted)

    def _childbearing(self, estimated: pl.DataFrame) -> Childbearing:
        grid, (first, second) = self.grid, self._grouped
        cell = ["region", "sex", "age"]
        pooled = self.pooled.filter(component="deaths").rename(
            {"rate": "value", "rate_method": "method"}
        )
        mortality = (
            pl.concat([self.given, estimated, pooled], how="diagonal_relaxed")
            .unique(cell, keep="first")
            .select(
                *("sex", "age", "value", "method"),
                component=pl.lit("mortality"),
                area="region",
                destination=pl.lit(None, pl.String),
                lower_value=pl.coalesce("lower_value", pl.col("value") / 2),
            )
        )
        surviving = cohort_survivorship(step_rates(grid, mortality, second).death)
        behind = Childbearing.behind(grid, second, surviving)
        if grid.step != CHILDHOOD:
            return behind
        # Stocks one step apart are replayed exactly, and the residual then has no child migrants.
        adjacent = self.pairs.filter(pl.col("last_year") - pl.col("first_year") == grid.step)
        exact = np.isin(grid.countries, adjacent["country"].to_list())[grid.country_of]
        women = np.where(exact, behind.between(first, second).women, behind.women)
        return Childbearing(grid.step, behind.births, women)

    def _fertility(self, childbearing: Childbearing) -> pl.DataFrame:
        grid, tfr = self.grid, national_tfr(self.grid, childbearing)
        shape = schedule(grid, tfr)[..., grid.country_of]
        with_ages = self._wanted("fertility").filter("by_age").select("region")
        shape = grid.array(self._counted("fertility").join(with_ages, on="region"), "rate", shape)
        expected = childbearing.expected(shape)
        births = np.where(expected > 0, childbearing.births, 0.0)
        national = ratio(grid.by_country(births), grid.by_country(expected))[grid.country_of]
        counts = Counts(np.zeros(1), births[None, None], expected[None, None])
        drawn = ratio(drawn_events(counts, self.hierarchy)[0, 0], expected, national)
        own = ratio(births, expected, national)
        # A place with children and next to no women would otherwise have any fertility at all.
        most = ratio(np.array(2 * _PLAUSIBLE_TFR[1]), grid.step * shape.sum(axis=(0, 1)))
        drawn, own = np.minimum(drawn, most), np.minimum(own, most)
        odd = np.array(grid.countries)[tfr != tfr.clip(*_PLAUSIBLE_TFR)].tolist()
        return self._rows("fertility", shape * drawn, shape * own, odd)

    def rows(self, of_the_whole: pl.DataFrame | None = None) -> pl.DataFrame:
        """`own_value` is the rate before a small region's level is drawn to its parent's. A group
        without death rates of its own takes its children back with those `of_the_whole`."""
        mortality = self._mortality()
        if self._wanted("fertility").is_empty():
            return mortality
        known = mortality
        if of_the_whole is not None:
            known = pl.concat([mortality, of_the_whole.filter(component="mortality")])
        return pl.concat([mortality, self._fertility(self._childbearing(known))])
