"""Stocks and events, however they were counted, on a project's regions and age groups."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import polars as pl

from regiopop_engine.core.grid import (
    FEMALE,
    NO_LIMIT,
    Bools,
    Floats,
    Grid,
    Ints,
    positions,
    ratio,
    rows,
)
from regiopop_engine.demography.graduation import FORMULAS, WIDTH, graduate
from regiopop_engine.demography.model_schedules import model_schedule
from regiopop_engine.demography.old_ages import extended_deaths
from regiopop_engine.estimation.harmonising.censuses import Intercensal
from regiopop_engine.estimation.harmonising.ipf import Fit, fit
from regiopop_engine.estimation.harmonising.margins import Margin, Method, margins_of
from regiopop_engine.estimation.harmonising.open_group import continued
from regiopop_engine.estimation.harmonising.other_years import aged, donors

_MODEL_OF = {"births": "fertility", "deaths": "mortality"}
_FROM_ABROAD = ("immigration", "world_immigration", "net_migration")
# This keeps a seed positive, so that a count in a cell without people still has somewhere to go.
_EPSILON = 1e-12
_NAMES = pl.Series([method.name.lower() for method in Method])
_ON_THE_MODEL = (Method.GRADUATED, Method.EXTENDED, Method.MODELLED)

_EVENTS = pl.Schema(
    {
        "component": pl.String(),
        "region": pl.String(),
        "sex": pl.String(),
        "age": pl.Int32(),
        "year": pl.Int32(),
        "events": pl.Float64(),
        "lower_events": pl.Float64(),
        "method": pl.String(),
    }
)


def _for_each(years: list[int], work: Callable[[int], Fit]) -> dict[int, Fit]:
    with ThreadPoolExecutor(pl.thread_pool_size()) as threads:
        return dict(zip(years, threads.map(work, years), strict=True))


def _relabelled(fitted: Fit, regions: Bools, method: Method) -> Fit:
    """Give `method` to the cells that follow the seed, in regions whose seed is not the model."""
    followed = np.isin(fitted.method, _ON_THE_MODEL) & regions
    methods = np.where(followed, method, fitted.method)
    return replace(fitted, method=methods, is_open=fitted.is_open & ~regions)


def _by_formula(fitted: Fit, formula: str) -> Fit:
    """Graduate by the formula each five-year group that lies within a region's own closed count."""
    value, method = fitted.value.copy(), fitted.method.copy()
    ends = (fitted.count != fitted.count[:, -1:]).sum(axis=1).min(axis=0) // WIDTH * WIDTH
    for end in np.unique(ends[ends > 0]):
        cells = np.s_[:, :end, ends == end]
        starts = np.arange(0, end, WIDTH)
        count = fitted.count[cells]
        whole = np.repeat(count[:, starts] == count[:, starts + WIDTH - 1], WIDTH, axis=1)
        whole &= np.isin(method[cells], (Method.SPLIT, Method.CARRIED, Method.GRADUATED))
        groups = np.add.reduceat(np.nan_to_num(value[cells]), starts, axis=1)
        value[cells] = np.where(whole, graduate(groups, formula), value[cells])
        method[cells] = np.where(whole, Method[formula.upper()], method[cells])
    return replace(fitted, value=value, method=method)


@dataclass(frozen=True)
class Harmoniser:
    """Fits counts to the grid. `models` has the model schedules, and the settings follow."""

    grid: Grid
    area_hierarchy: pl.DataFrame
    models: pl.DataFrame
    base_year: int
    age_split: str = "auto"
    old_age_mortality: str = "kannisto"

    def _single_ages(self, counts: pl.DataFrame) -> int:
        """How many single ages it takes to tell all groups apart, the last being open."""
        bounds = pl.concat([counts["age_from"], counts["age_until"]])
        return int(max([self.grid.open_age, *bounds.filter(bounds < NO_LIMIT).unique()])) + 1

    def _fits(
        self,
        name: str,
        counts: pl.DataFrame,
        seed_of: Callable[[int], Floats],
        carried: Callable[[Floats, int, int], Floats],
        standardised: Bools,
        as_method: Method = Method.STANDARDISED,
    ) -> dict[int, Fit]:
        """Fit each year on its own, then again seeded by a donor year that has finer ages.

        `carried` moves cells between years. `standardised` marks regions seeded by a given
        schedule.
        """
        years = {int(y): part for (y,), part in counts.partition_by("year", as_dict=True).items()}
        signed, by_sex = name == "net_migration", name != "births"

        @cache
        def margins(year: int, ages: int) -> list[Margin]:
            return margins_of(years[year], self.area_hierarchy, self.grid, ages, by_sex)

        def fitted(year: int, seed: Floats) -> Fit:
            smooth = self.age_split != "prorate"
            return fit(seed, margins(year, seed.shape[1]), signed, smooth)

        alone = _for_each(sorted(years), lambda year: fitted(year, seed_of(year)))

        def refined(year: int) -> Fit:
            result = alone[year]
            donor = donors(alone, year, self.base_year) * (~standardised & (not signed))
            if donor.any():
                seed = seed_of(year).copy()
                for other in np.unique(donor[donor > 0]):
                    theirs = carried(alone[other].value, other, year)
                    level = ratio(theirs.sum(axis=(0, 1)), seed.sum(axis=(0, 1))) + _EPSILON
                    # A little of the model is added, since an age empty then need not be empty now.
                    np.copyto(seed, theirs + 1e-6 * level * seed, where=donor == other)
                result = _relabelled(fitted(year, seed), donor > 0, Method.CARRIED)
            result = _relabelled(result, standardised, as_method)
            if self.age_split in FORMULAS and not signed and self.grid.step == 1:
                result = _by_formula(result, self.age_split)
            return result

        return _for_each(sorted(years), refined)

    def _keys(self, grid: Grid, method: Ints, year: int, **values: Floats | Bools) -> pl.DataFrame:
        return (
            grid.keys()
            .with_columns(rows({**values, "method": method}))
            .filter(pl.col(next(iter(values))).is_not_nan())
            .with_columns(year=pl.lit(year, pl.Int32), method=pl.lit(_NAMES).gather("method"))
        )

    def stocks(
        self,
        counts: pl.DataFrame,
        intercensal: Intercensal,
        without_deaths: Sequence[str] = (),
        standard: pl.DataFrame | None = None,
    ) -> pl.DataFrame:
        """The population by single age, in the years that a region has counts or an estimate for.

        Each row's method is that of the project's age group in which it lies. `split` marks the
        ages that were counted only together with others. In the regions `without_deaths`, the model
        for an open group is tilted to suit the ages below it. `standard` has stocks whose ages are
        followed in place of the model's.
        """
        grid = self.grid
        model = model_schedule(self.models, "population", self._single_ages(counts))
        seed = np.repeat(model, len(grid.regions), axis=2)
        following = np.isin(grid.regions, [] if standard is None else standard["region"].to_list())

        def seed_of(year: int) -> Floats:
            if standard is None:
                return seed
            people = grid.by_single_age.array(standard.filter(year=year), "population", np.nan)
            age = np.minimum(np.arange(model.shape[1]), grid.open_age)
            within = model / np.add.reduceat(model, grid.by_single_age.ages, axis=1)[:, age]
            return np.where(np.isnan(people[:, age]), seed, (people[:, age] + _EPSILON) * within)

        fits = self._fits(
            "population",
            counts,
            seed_of,
            lambda cells, then, now: aged(cells, model, now - then),
            following,
            Method.SPLIT,
        )
        stocks, elapsed, split = {}, {}, {}
        rates = model_schedule(self.models, "mortality", model.shape[1])
        tilted = np.isin(grid.regions, without_deaths)
        for year, fitted in fits.items():
            own = counts.filter(pl.col("area").is_in(grid.regions), year=year).unique("area")
            elapsed[year] = np.full(len(grid.regions), np.nan)
            elapsed[year][positions(own["area"], grid.regions)] = own["elapsed"].fill_null(0)
            counted = ~np.isnan(elapsed[year])
            is_open = fitted.is_open & (fitted.method == Method.EXTENDED) & tilted
            value = continued(grid, fitted.value, is_open, model, rates)
            value = np.add.reduceat(value, grid.by_single_age.ages, axis=1)
            method = np.maximum.reduceat(fitted.method, grid.ages, axis=1)
            stocks[year] = np.where(counted, value, np.nan), np.repeat(method, grid.widths, axis=1)
            split[year] = fitted.shares_a_count[:, : value.shape[1]]
        stocks = intercensal.completed(stocks, elapsed)
        nowhere = np.full(grid.by_single_age.shape, False)
        return pl.concat(
            self._keys(
                grid.by_single_age, method, year, population=value, split=split.get(year, nowhere)
            )
            for year, (value, method) in sorted(stocks.items())
        )

    def _event_rows(self, component: str, year: int, fitted: Fit) -> pl.DataFrame:
        grid = self.grid
        value = np.add.reduceat(fitted.value, grid.ages, axis=1)
        method = np.maximum.reduceat(fitted.method, grid.ages, axis=1)
        lower = value / 2
        # Annual Lexis triangles say nothing of a five-year step's, which stay even.
        if grid.step == 1:
            lower[:, :-1] = value[:, :-1] * fitted.lower_share[:, : grid.open_age]
        if component == "births":
            # Up to here births are by the child's sex. From here on they are events of women.
            value, lower = (
                np.stack([each.sum(axis=0), np.full_like(each[FEMALE], np.nan)])
                for each in (value, lower)
            )
            method[FEMALE] = method.max(axis=0)
        frame = self._keys(grid, method, year, events=value, lower_events=lower)
        return frame.with_columns(component=pl.lit(component)).select(_EVENTS.names())

    def _extended(self, fitted: Fit, at_risk: Floats) -> Fit:
        is_open = fitted.is_open & fitted.has_ages & (fitted.count == fitted.count[:, -1:])
        if not is_open.any():
            return fitted
        deaths = np.nan_to_num(fitted.value)
        if self.old_age_mortality == "constant":
            died = (deaths * is_open).sum(axis=1, keepdims=True)
            lived = (at_risk * is_open).sum(axis=1, keepdims=True)
            shared: Floats = at_risk * ratio(died, lived)
        else:
            shared = extended_deaths(self.grid, deaths, at_risk * (fitted.method >= 0), is_open)
        return replace(fitted, value=np.where(is_open, shared, fitted.value))

    def _component(
        self, name: str, counts: pl.DataFrame, exposure: dict[int, Floats], schedules: pl.DataFrame
    ) -> list[pl.DataFrame]:
        grid, ages = self.grid, self._single_ages(counts)
        group = np.minimum(np.arange(ages), grid.open_age) // grid.step
        people = model_schedule(self.models, "population", ages)
        within_group = people / np.add.reduceat(people, grid.ages, axis=1)[:, group]
        model = model_schedule(self.models, _MODEL_OF.get(name, "migration"), ages) + _EPSILON**2
        if name.startswith("group_transitions"):
            model = np.ones_like(model)
        group_mean = np.add.reduceat(model * within_group, grid.ages, axis=1)
        standardised = np.isin(grid.regions, schedules["region"].unique().to_list())

        def at_risk(year: int) -> Floats:
            cells: Floats = (exposure[year][:, group] + _EPSILON) * within_group
            return cells

        def seed(year: int) -> Floats:
            cells = model * at_risk(year)
            if standardised.any():
                given = grid.array(schedules.filter(year=year), "value") + _EPSILON**2
                cells *= np.where(standardised, given / group_mean, 1.0)[:, group]
            if name in _FROM_ABROAD:
                # Immigrants take the model's ages. The population only decides where they go.
                cells *= people / grid.by_country(at_risk(year))[..., grid.country_of]
            return cells[[FEMALE, FEMALE]] if name == "births" else cells

        def carried(cells: Floats, then: int, now: int) -> Floats:
            # Where next to nobody was at risk, the rate says nothing.
            change = np.minimum(seed(now) / seed(then), 10.0)
            moved: Floats = cells * change
            return moved

        frames = []
        for year, fitted in self._fits(name, counts, seed, carried, standardised).items():
            final = self._extended(fitted, at_risk(year)) if name == "deaths" else fitted
            frames.append(self._event_rows(name, year, final))
        return frames

    def events(
        self, counts: pl.DataFrame, exposures: pl.DataFrame, schedules: pl.DataFrame
    ) -> pl.DataFrame:
        """Events by cell, for every component and year of `counts`, which `exposures` must cover.

        `schedules` has the standard rates from which a component borrows its ages, by region and
        year.
        """
        exposure = {
            int(year): self.grid.array(part, "exposure")
            for (year,), part in exposures.partition_by("year", as_dict=True).items()
        }
        frames = [_EVENTS.to_frame()]
        for (name,), part in sorted(counts.partition_by("component", as_dict=True).items()):
            frames += self._component(name, part, exposure, schedules.filter(component=name))
        return pl.concat(frames)
