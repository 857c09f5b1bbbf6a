"""From one scenario's tables to the rates of each of its steps."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
import polars as pl

from regiopop_engine.cohorts import ByAge, cohort_numbers, cohort_rates
from regiopop_engine.grid import FEMALE, MALE, WORLD, Floats, Grid, positions, ratio
from regiopop_engine.life_table import cohort_death_rates, survivorship
from regiopop_engine.movement import StepRates, population_shares
from regiopop_engine.routes import Route, matrix_route, shared_routes
from regiopop_engine.schedules import Rule, Schedule, read_rules

T = TypeVar("T")

_BY_REGION = (
    "mortality",
    "fertility",
    "internal_migration",
    "emigration",
    "immigration",
    "net_migration",
)


@dataclass(frozen=True)
class ScenarioTables:
    """One scenario's rows of the `scenario` tables of the same names."""

    schedules: pl.DataFrame
    weights: pl.DataFrame
    rules: pl.DataFrame
    multipliers: pl.DataFrame


class Assumptions:
    """Gives each step's rates, working out again only those that differ from the last step's."""

    def __init__(self, grid: Grid, tables: ScenarioTables) -> None:
        self._grid = grid
        self._rules = read_rules(grid, tables.rules, tables.multipliers)
        self._weights = {
            int(year): dict(zip(part["period"], part["step_weight"], strict=True))
            for (year,), part in tables.weights.partition_by("year", as_dict=True).items()
        }
        self._kept: dict[str, tuple[Hashable, Any]] = {}

        parts = tables.schedules.partition_by("component", as_dict=True)

        def of(component: str) -> pl.DataFrame:
            return parts.get((component,), tables.schedules.clear())

        totals = pl.col("destination").is_null()
        self._levels = {
            name: self._placed(of(name).filter(totals), "area", grid.regions) for name in _BY_REGION
        }
        self._male_share = self._placed(of("male_births"), "area", grid.countries)
        self._arrivals = {
            name: self._placed(of(name).filter(~totals), "destination", grid.regions)
            for name in ("system_arrivals", "world_arrivals")
        }
        # Elsewhere, immigrants from the world go to the regions where they were counted.
        self._resettled = np.isin(grid.countries, of("world_arrivals")["area"].unique().to_list())
        self._matrices = self._per_country(of("internal_migration").filter(~totals), True)
        self._internal_shares = self._per_country(of("internal_destinations"), True)
        self._foreign_shares = self._per_country(of("emigration_destinations"), False)

    def _placed(self, frame: pl.DataFrame, column: str, among: Sequence[str]) -> Schedule:
        return Schedule(self._grid, frame, [positions(frame[column], among)], [len(among)])

    def _destinations(self, country: int, internal: bool) -> Sequence[str]:
        grid = self._grid
        return grid.regions[grid.blocks[country]] if internal else (*grid.countries, WORLD)

    def _per_country(self, frame: pl.DataFrame, internal: bool) -> dict[int, Schedule]:
        """Schedules [sex, age, origin, destination]; a country as origin makes that axis 1 long."""
        grid = self._grid
        by_region = positions(frame["area"], grid.regions)
        whole = positions(frame["area"], grid.countries)
        frame = frame.with_columns(country=np.where(whole >= 0, whole, grid.country_of[by_region]))
        result = {}
        for (country,), part in frame.partition_by("country", as_dict=True).items():
            ends = self._destinations(country, internal)
            shared = part["area"][0] == grid.countries[country]
            origins = [grid.countries[country]] if shared else grid.regions[grid.blocks[country]]
            places = [positions(part["area"], origins), positions(part["destination"], ends)]
            result[country] = Schedule(grid, part, places, [len(origins), len(ends)])
        return dict(sorted(result.items()))

    def _rules_of(self, component: str) -> list[Rule]:
        return [rule for rule in self._rules if rule.component == component]

    def _multiplied(self, component: str, figures: ByAge, year: int) -> ByAge:
        for rule in self._rules_of(component):
            if rule.destinations is None:
                figures = figures.times(rule.factor(year))
        return figures

    def _level(self, component: str, year: int) -> ByAge:
        return self._multiplied(component, self._levels[component].at(self._weights[year]), year)

    def _reused(
        self, component: str, year: int, others: Sequence[Schedule], make: Callable[[int], T]
    ) -> T:
        key = (
            *(each.state(self._weights[year]) for each in (self._levels[component], *others)),
            *(rule.multipliers[year] for rule in self._rules_of(component)),
        )
        if component not in self._kept or self._kept[component][0] != key:
            self._kept.pop(component, None)
            self._kept[component] = key, make(year)
        return cast(T, self._kept[component][1])

    def _death_rates(self, year: int) -> Floats:
        rates = self._level("mortality", year).value
        return cohort_death_rates(survivorship(rates, self._grid.step))

    def _fertility(self, year: int) -> Floats:
        rates: Floats = cohort_rates(self._level("fertility", year), self._grid.step)[FEMALE]
        return rates

    def _shared(self, component: str, shares: dict[int, Schedule], year: int) -> list[Route]:
        grid, rates = self._grid, self._level(component, year)
        routes = []
        for country, schedule in shares.items():
            block, share = grid.blocks[country], schedule.at(self._weights[year])
            ends = self._destinations(country, component == "internal_migration")
            for rule in self._rules_of(component):
                if rule.destinations is not None:
                    share = rule.on_shares(share, year, block, ends)
            leaving = ByAge(rates.value[..., block], rates.lower[..., block])
            routes += shared_routes(block, leaving, share, grid.step)
        return routes

    def _internal(self, year: int) -> list[Route]:
        routes = self._shared("internal_migration", self._internal_shares, year)
        for country, schedule in self._matrices.items():
            block, rates = self._grid.blocks[country], schedule.at(self._weights[year])
            for rule in self._rules_of("internal_migration"):
                rates = rule.on_shares(rates, year, block, self._destinations(country, True))
            routes.append(matrix_route(block, rates, self._grid.step))
        return routes

    def _emigration(self, year: int) -> tuple[list[Route], Floats]:
        """The routes to the system's countries, and the rate to the rest of the world."""
        sexes, ages, regions = self._grid.shape
        system, external = [], np.zeros((sexes, ages + 1, regions))
        for route in self._shared("emigration", self._foreign_shares, year):
            external[..., route.origins] += route.towards(slice(-1, None)).leaving
            if (inside := route.towards(slice(None, -1))).share.any():
                system.append(inside)
        return system, external

    def _arrival_shares(self, component: str, year: int, population: Floats) -> Floats:
        grid = self._grid
        given = self._arrivals[component].at(self._weights[year]).value[:, :1]
        total = grid.by_country(given)[..., grid.country_of]
        return ratio(given, total, population_shares(grid, population))

    def _immigrants(self, year: int, population: Floats) -> Floats:
        grid = self._grid
        numbers = self._levels["immigration"].at(self._weights[year])
        if self._resettled.any():
            shares = self._arrival_shares("world_arrivals", year, population)
            moved = self._resettled[grid.country_of]
            value, lower = (
                np.where(moved, grid.by_country(part)[..., grid.country_of] * shares, part)
                for part in (numbers.value, numbers.lower)
            )
            numbers = ByAge(value, lower)
        return cohort_numbers(self._multiplied("immigration", numbers, year), grid.step)

    def rates(self, year: int, population: Floats) -> StepRates:
        """For the step from `year`, which starts with `population[sex, age, region]`."""
        grid = self._grid
        internal = [*self._internal_shares.values(), *self._matrices.values()]
        foreign = list(self._foreign_shares.values())
        system, external_out = self._reused("emigration", year, foreign, self._emigration)
        return StepRates(
            death=self._reused("mortality", year, [], self._death_rates),
            fertility=self._reused("fertility", year, [], self._fertility),
            male_share=self._male_share.at(self._weights[year]).value[MALE, 0, grid.country_of],
            internal=self._reused("internal_migration", year, internal, self._internal),
            system=system,
            system_arrival=self._arrival_shares("system_arrivals", year, population),
            external_out=external_out,
            immigrants=self._immigrants(year, population),
            net_migrants=cohort_numbers(self._level("net_migration", year), grid.step),
        )
