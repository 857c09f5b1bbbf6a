"""The residual method: net migration is the change of a cohort that births and deaths leave."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.movement import Moves, StepRates
from regiopop_engine.core.cohorts import at_later_ages
from regiopop_engine.core.grid import FEMALE, Bools, Floats, Grid, ratio, rows
from regiopop_engine.demography.graduation import WIDTH
from regiopop_engine.demography.life_table import survivorship
from regiopop_engine.demography.rogers_castro import usual_ages
from regiopop_engine.estimation.migration import split_ages, survival
from regiopop_engine.estimation.schedule_rows import BORN_TO_OTHERS, by_region, step_rates

# Above this age, errors in ages outweigh migration, so the cohorts share one residual rate.
_POOLED_FROM = 85
# This is added to both sides of a cohort's ratio, so that one or two people cannot make it wild.
_STEADYING = 0.5
# Rates of these methods come from a region's own counts, but their level may have been moved.
_FROM_COUNTS = ["smoothed", "parent", "modelled", "standardised"]

RESIDUALS = pl.Schema(
    {
        **dict.fromkeys(("country", "region", "sex"), pl.String()),
        "age_reached": pl.Int32(),
        **dict.fromkeys(("start", "exposure", "net_migration", "known_migration"), pl.Float64()),
        "method": pl.String(),
    }
)


def known_migration(grid: Grid, rates: StepRates, exposure: Floats) -> tuple[Floats, Floats]:
    """The net internal and net international migration that these rates give."""
    moves = Moves.at(grid, rates)
    internal_in, system_in = moves.in_migrants(exposure)
    abroad = moves.system.out_rate(exposure) + rates.external_out
    internal = internal_in - moves.internal.out_rate(exposure) * exposure
    if rates.rest:
        internal += rates.rest.arrivals - rates.rest.departures * exposure
    return internal, system_in + rates.immigrants + rates.net_migrants - abroad * exposure


def _as_cohorts(by_later_age: Floats, start: Floats) -> Floats:
    """Divide the open group between the two cohorts that end in it, by their size at the start."""
    last = start[:, -2:]
    shares = ratio(last, last.sum(axis=1, keepdims=True), 0.5)
    return np.concatenate([by_later_age[:, :-1], by_later_age[:, -1:] * shares], axis=1)


def _with_newborn(stock: Floats) -> Floats:
    return np.concatenate([np.zeros_like(stock[:, :1]), stock], axis=1)


def at_counted_levels(schedules: pl.DataFrame, counts: pl.DataFrame) -> pl.DataFrame:
    """Scale fertility and mortality to give the births and deaths of the pooled `counts`.

    Otherwise the births that smoothing gives a small region would leave it again as emigrants.
    """
    series = ["component", "area", "sex"]
    rate_of = pl.col("component").replace({"births": "fertility", "deaths": "mortality"})
    counts = counts.select(rate_of, "sex", "age", "events", "exposure", area="region")
    expected = (pl.col("value") * pl.col("exposure")).sum()
    factors = (
        schedules.join(counts, on=[*series, "age"])
        .group_by(series)
        .agg(
            factor=pl.sum("events") / expected,
            wanted=pl.col("method").is_in(_FROM_COUNTS).any() & (expected > 0),
        )
        .filter("wanted")
    )
    return (
        schedules.join(factors, on=series, how="left", maintain_order="left")
        .with_columns(pl.col("value", "lower_value") * pl.col("factor").fill_null(1))
        .select(schedules.columns)
    )


@dataclass(frozen=True)
class _Change:
    """Cohort change between `stocks[year]`, by single age. `start` is by age group."""

    grid: Grid
    stocks: dict[int, Floats]
    schedules: pl.DataFrame
    rates: StepRates
    start: Floats

    def grouped(self, singles: Floats) -> Floats:
        return np.add.reduceat(singles, self.grid.ages, axis=1)

    def by_sex(self, births: Floats) -> Floats:
        return np.stack([births * (1 - self.rates.male_share), births * self.rates.male_share])

    def births(self, end: Floats) -> Floats:
        """The step's births [sex, cohort, region], as the projection will count them."""
        women = (_with_newborn(self.start) + end)[FEMALE, 1:] / 2
        births = np.zeros_like(end)
        births[:, 0] = self.by_sex((self.rates.fertility[1:] * women).sum(axis=0))
        return births

    def by_vital_statistics(self, end: Floats) -> Floats:
        start = _with_newborn(self.start)
        return end - start - self.births(end) + self.rates.death * (start + end) / 2

    def end_with(self, net: Floats) -> Floats:
        """The cohorts at the step's end. It takes two passes, as births depend on the women."""
        start, half = _with_newborn(self.start), self.rates.death / 2
        end = start
        for _ in range(2):
            end = np.maximum(start * (1 - half) + self.births(end) + net, 0.0) / (1 + half)
        return end

    def mean_stocks(self, years: dict[int, Bools]) -> tuple[Floats, Floats]:
        """The mean stocks at the start and at the end of each region's `years`."""
        count = np.maximum(sum(years.values()), 1)
        first, second = (
            sum(self.stocks[year + later] * used for year, used in years.items()) / count
            for later in (0, 1)
        )
        return first, second

    def without_split_error(
        self, net: Floats, known: Floats, exposure: Floats, years: dict[int, Bools]
    ) -> Floats:
        """Draw `net` to the region's counted total on the usual ages, unless it clearly differs."""
        grid, (first, second) = self.grid, self.mean_stocks(years)
        lived = self.grouped(first + second) / 2
        births, deaths = (
            by_region(grid, self.schedules, component).value * lived
            for component in ("fertility", "mortality")
        )
        total = (second - first).sum(axis=(0, 1)) + (deaths - births).sum(axis=(0, 1))
        count = np.maximum(np.sum(list(years.values()), axis=0), 1.0)
        closed = np.abs(total) * count < 0.5
        total *= ~closed * grid.step * ratio(exposure.sum(axis=(0, 1)), lived.sum(axis=(0, 1)))
        reached = np.append(0, grid.ages + grid.step)
        shares = usual_ages(reached.astype(float), exposure)
        usual = known + (total - known.sum(axis=(0, 1))) * shares
        events = np.concatenate([self.by_sex(births.sum(axis=(0, 1)))[:, None] / 2, deaths], axis=1)
        bands = np.flatnonzero((reached % WIDTH == 0) & (reached <= _POOLED_FROM))
        deviation = (net - usual) / grid.step
        weight = split_ages.credibility(deviation, exposure, events, bands, count, closed)
        result: Floats = usual + weight * (net - usual)
        return result

    def chained_end(self, years: dict[int, Bools]) -> Floats:
        """Where the mean stock ends if its cohorts change as they did in each region's `years`."""
        fertility = by_region(self.grid, self.schedules, "fertility").value[FEMALE]
        first, second = self.mean_stocks(years)
        born = self.by_sex((fertility * self.grouped(first + second)[FEMALE] / 2).sum(axis=0))

        def a_year_on(stock: Floats) -> Floats:
            later = at_later_ages(stock, 1)
            later[:, 0] = born
            return later

        before = a_year_on(first)
        change = (second + _STEADYING) / (before + _STEADYING)
        stock = first
        for _ in range(self.grid.step):
            stock = np.maximum(second + (a_year_on(stock) - before) * change, 0.0)
        end = _as_cohorts(self.grouped(stock), self.start)
        end[:, 0] *= ratio(self.births(end)[:, 0], self.grid.step * born, 1.0)
        return end

    def by_survival(self, first_year: int, last_year: int, method: str) -> Floats:
        grid, gap = self.grid, last_year - first_year
        width = grid.step if gap % grid.step == 0 else 1
        first, second = (
            self.stocks[year] if width == 1 else self.grouped(self.stocks[year])
            for year in (first_year, last_year)
        )
        periods, (source, direction) = gap // width, method.rsplit("_", 1)
        cohorts = at_later_ages(first, periods)
        if source == "life_table":
            mortality = by_region(grid, self.schedules, "mortality").value
            rates = mortality if width == grid.step else np.repeat(mortality, grid.widths, axis=1)
            alive, shares = first, survivorship(rates, width)[:, 1:]
            for _ in range(periods):
                alive = at_later_ages(alive * shares, 1)
            surviving = ratio(alive, cohorts, 1.0)
        else:
            surviving = ratio(grid.by_country(second), grid.by_country(cohorts), 1.0)
            surviving = surviving[..., grid.country_of]
        net = survival.net_migration(cohorts, second, surviving, direction)
        net = survival.with_children(net, second, periods, width)
        # Where nobody is born, every child is a migrant.
        unborn = self.schedules.filter(method=BORN_TO_OTHERS)["area"].unique().to_list()
        np.copyto(net[:, :periods], second[:, :periods], where=np.isin(grid.regions, unborn))
        net = survival.shortened(net, periods)
        if width < grid.step:
            net = self.grouped(
                sum(at_later_ages(net, years) for years in range(1, grid.step)) + net
            )
        return _as_cohorts(net, self.start)


def _split_years(grid: Grid, stocks: pl.DataFrame, years: dict[int, Bools]) -> Bools:
    """The regions where, at either end of one of their `years`, most people's ages were split."""
    people = pl.col("population")
    split = (
        stocks.group_by("region", "year")
        .agg(most=(people * pl.col("split")).sum() > people.sum() / 2)
        .filter("most")
    )
    found = np.full(len(grid.regions), False)
    for year, used in years.items():
        ends = split.filter(pl.col("year").is_between(year, year + 1))
        found |= used & np.isin(grid.regions, ends["region"].to_list())
    return found


def residuals(
    grid: Grid, plan: pl.DataFrame, stocks: pl.DataFrame, base_year: int, schedules: pl.DataFrame
) -> pl.DataFrame:
    """Each cohort's start, exposure, net_migration and known_migration over a step, and the method.

    `plan` has a row of region, method, first_year and last_year for each pair of stocks to use.
    A region without one keeps its known migration, on its stock of the base year.
    """
    singles = {
        int(year): grid.by_single_age.array(part, "population")
        for (year,), part in stocks.partition_by("year", as_dict=True).items()
    }
    parts = plan.partition_by("method", "first_year", "last_year", as_dict=True)
    pairs = {key: np.isin(grid.regions, part["region"].to_list()) for key, part in parts.items()}
    count, start = np.zeros(len(grid.regions)), np.zeros_like(singles[base_year], dtype=float)
    for (method, a, b), used in pairs.items():
        count += used
        stock = singles[a] if method == "vital_statistics" else (singles[a] + singles[b]) / 2
        start += used * stock
    start = np.add.reduceat(ratio(start, count, singles[base_year]), grid.ages, axis=1)
    rates = step_rates(grid, schedules, start)
    change = _Change(grid, singles, schedules, rates, start)

    net = np.zeros_like(rates.death)
    annual = {
        a: used for (m, a, b), used in pairs.items() if m == "vital_statistics" and b == a + 1
    }
    if annual:
        chained = change.by_vital_statistics(change.chained_end(annual))
        np.copyto(net, chained, where=np.any(list(annual.values()), axis=0))
    for (method, first, last), used in pairs.items():
        if method != "vital_statistics":
            np.copyto(net, change.by_survival(first, last, method), where=used)
        elif last > first + 1:
            end = _as_cohorts(change.grouped(singles[last]), start)
            np.copyto(net, change.by_vital_statistics(end), where=used)

    ages = np.append(0, grid.ages + grid.step)
    cohorts, old = _with_newborn(start), ages - grid.step >= _POOLED_FROM
    size = (cohorts + change.end_with(np.zeros_like(net)))[:, old]
    shares = ratio(size, size.sum(axis=1, keepdims=True))
    net[:, old] = net[:, old].sum(axis=1, keepdims=True) * shares
    exposure = (cohorts + change.end_with(net)) / 2
    if (split := _split_years(grid, stocks, annual)).any():
        known = np.add(*known_migration(grid, rates, exposure))
        np.copyto(net, change.without_split_error(net, known, exposure, annual), where=split)
        exposure = (cohorts + change.end_with(net)) / 2
    internal, international = known_migration(grid, rates, exposure)
    # Census survival ratios include the nation's net migration, so it is added back to the
    # residual.
    by_census = plan.filter(pl.col("method").str.starts_with("census"))
    relative = np.isin(grid.regions, by_census["region"].to_list())
    national = ratio(grid.by_country(international), grid.by_country(exposure))
    known = internal + international
    net = np.where(count > 0, net + relative * national[..., grid.country_of] * exposure, known)
    columns = {
        "start": cohorts,
        "exposure": exposure,
        "net_migration": net,
        "known_migration": known,
    }
    methods = plan.select("region", "method").unique()
    keys = grid.keys(ages).rename({"age": "age_reached"})
    return keys.with_columns(rows(columns)).join(methods, on="region", how="left")
