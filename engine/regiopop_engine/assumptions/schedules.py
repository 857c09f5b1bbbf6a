"""A scenario's age schedules before its rules. A step's is a weighted sum of those of periods."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.movement import population_shares
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import (
    MALE,
    SEXES,
    WORLD,
    Bools,
    Floats,
    Grid,
    Ints,
    positions,
    ratio,
)

Weights = dict[int, float]

INTERNAL, EMIGRATION = ROUTED = "internal_migration", "emigration"
# Departures to the rest of the country are rates, and arrivals from it are numbers.
TO_REST, FROM_REST = "to_rest_of_country", "from_rest_of_country"
REST_OF_COUNTRY = "rest_of_country"
_NET, LOSS_RATES = "net_migration", "net_loss_rates"
_BY_REGION = (
    *ROUTED,
    "mortality",
    "fertility",
    "immigration",
    _NET,
    "activity",
    TO_REST,
    FROM_REST,
)


def weights_by_year(weights: pl.DataFrame, column: str = "step_weight") -> dict[int, Weights]:
    return {
        int(year): dict(zip(part["period"], part[column], strict=True))
        for (year,), part in weights.partition_by("year", as_dict=True).items()
    }


def destinations_of(grid: Grid, component: str, country: int) -> Sequence[str]:
    return grid.regions[grid.blocks[country]] if component == INTERNAL else (*grid.countries, WORLD)


class Schedule:
    """One schedule's rows for all periods, which `at` mixes into an array [sex, age, *places].

    A null age means every age. If all are null, the age axis has length 1.
    """

    def __init__(
        self, grid: Grid, frame: pl.DataFrame, places: Sequence[Ints], lengths: Sequence[int]
    ) -> None:
        ageless = frame["age"].is_null().to_numpy()
        ages = 1 if len(frame) and ageless.all() else len(grid.ages)
        self.shape = (len(SEXES), ages, *lengths)
        repeats = np.where(ageless, ages, 1)
        row = np.repeat(np.arange(len(frame)), repeats)
        offset = np.arange(len(row)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
        age = frame["age"].fill_null(0).to_numpy()[row] // grid.step + offset
        index = (positions(frame["sex"], SEXES)[row], age, *(place[row] for place in places))
        cells = (
            frame.select("period", "value", "lower_value")[row]
            .with_columns(cell=np.ravel_multi_index(index, self.shape))
            .partition_by("period", as_dict=True)
        )
        self._periods = {int(key[0]): cells[key] for key in sorted(cells)}

    def __bool__(self) -> bool:
        return bool(self._periods)

    def state(self, weights: Weights) -> Hashable:
        """A cache key, which is equal for steps in which `at` gives the same values."""
        return tuple(weights.get(period, 0.0) for period in self._periods)

    def at(self, weights: Weights) -> ByAge:
        value, lower = np.zeros(self.shape), np.zeros(self.shape)
        for period, part in self._periods.items():
            if weight := weights.get(period):
                cell = part["cell"].to_numpy()
                value.ravel()[cell] += weight * part["value"].to_numpy()
                lower.ravel()[cell] += weight * part["lower_value"].to_numpy()
        return ByAge(value, lower)


@dataclass(frozen=True)
class Flows:
    """Moves out of a country's regions: rates [sex, age, origin] × shares [..., destination].

    Without rates, the shares are themselves the rates to each destination.
    """

    country: int
    rates: ByAge | None
    shares: ByAge


def _losses(net: pl.DataFrame, rates: pl.DataFrame) -> pl.DataFrame:
    """The net migrants of the Lexis triangles that have a rate of loss."""
    cell, lower = ["area", "sex", "age", "period"], pl.col("lower_value")
    upper = pl.col("value") - lower
    rated = rates.select(*cell, in_lower=lower > 0, in_upper=upper > 0)
    return net.join(rated, on=cell).with_columns(
        value=lower * pl.col("in_lower") + upper * pl.col("in_upper"),
        lower_value=lower * pl.col("in_lower"),
    )


class Schedules:
    """One scenario's rows of `scenario.schedules`."""

    def __init__(self, grid: Grid, schedules: pl.DataFrame) -> None:
        self.grid = grid
        parts = schedules.partition_by("component", as_dict=True)

        def of(component: str) -> pl.DataFrame:
            return parts.get((component,), schedules.clear())

        totals = pl.col("destination").is_null()
        self._levels = {
            name: self._placed(of(name).filter(totals), "area", grid.regions) for name in _BY_REGION
        }
        loss_rates = of(LOSS_RATES)
        losses = (_losses(of(_NET), loss_rates), loss_rates) if len(loss_rates) else ()
        self._losses = [self._placed(rows, "area", grid.regions) for rows in losses]
        self._male_share = self._placed(of("male_births"), "area", grid.countries)
        self._arrivals = {
            name: self._placed(of(name).filter(~totals), "destination", grid.regions)
            for name in ("system_arrivals", "world_arrivals")
        }
        # In countries without arrival shares, immigrants go to the regions where they were counted.
        with_shares = of("world_arrivals")["area"].unique().to_list()
        self._redistributed = np.isin(grid.countries, with_shares)
        self._matrices = self._per_country(of(INTERNAL).filter(~totals), INTERNAL)
        self._shares = {
            INTERNAL: self._per_country(of("internal_destinations"), INTERNAL),
            EMIGRATION: self._per_country(of("emigration_destinations"), EMIGRATION),
        }
        of_cohorts = of("mortality").filter("by_cohort", age=0).with_columns(value=1.0)
        self._by_cohort = self._placed(of_cohorts, "area", grid.regions)
        active = of("activity").select("sex", region="area", age=0, covered=1.0).unique()
        self.with_activity = grid.array(active, "covered")[:, :1] > 0

    def has(self, component: str) -> bool:
        return bool(self._levels[component])

    def net_losses(self, weights: Weights) -> list[ByAge]:
        """The observed losses in net migration, as negative numbers and as rates, if any."""
        return [each.at(weights) for each in self._losses]

    def by_cohort(self, weights: Weights) -> Bools:
        """Where [sex, 1, region] the death rates are by cohort already, and need no life table."""
        return self._by_cohort.at(weights).value[:, :1] >= 0.5

    def _placed(self, frame: pl.DataFrame, column: str, among: Sequence[str]) -> Schedule:
        return Schedule(self.grid, frame, [positions(frame[column], among)], [len(among)])

    def _per_country(self, frame: pl.DataFrame, component: str) -> dict[int, Schedule]:
        """Each country's schedule [sex, age, origin, destination]. A pool has a single origin."""
        grid = self.grid
        by_region = positions(frame["area"], grid.regions)
        whole = positions(frame["area"], grid.countries)
        frame = frame.with_columns(country=np.where(whole >= 0, whole, grid.country_of[by_region]))
        result = {}
        for (country,), part in frame.partition_by("country", as_dict=True).items():
            ends = destinations_of(grid, component, country)
            shared = part["area"][0] == grid.countries[country]
            origins = [grid.countries[country]] if shared else grid.regions[grid.blocks[country]]
            places = [positions(part["area"], origins), positions(part["destination"], ends)]
            result[country] = Schedule(grid, part, places, [len(origins), len(ends)])
        return dict(sorted(result.items()))

    def state(self, component: str, weights: Weights) -> Hashable:
        """A cache key, which is equal for steps in which a component's rates are the same."""
        others = self._matrices.values() if component == INTERNAL else ()
        parts = (self._levels[component], *others, *self._shares.get(component, {}).values())
        return tuple(each.state(weights) for each in parts)

    def is_pool(self, country: int) -> bool:
        shares = self._shares[INTERNAL].get(country)
        return shares is not None and shares.shape[2] == 1

    def level(self, component: str, weights: Weights, population: Floats) -> ByAge:
        """A component's rates or counts [sex, age, region], for all destinations together."""
        values = self._levels[component].at(weights)
        return self.settled(values, weights, population) if component == "immigration" else values

    def settled(self, values: ByAge, weights: Weights, population: Floats) -> ByAge:
        """Immigrants [sex, age, region], divided anew in the countries that have arrival shares."""
        if not self._redistributed.any():
            return values
        grid = self.grid
        shares = self.arrival_shares("world_arrivals", weights, population)
        moved = self._redistributed[grid.country_of]
        value, lower = (
            np.where(moved, grid.by_country(part)[..., grid.country_of] * shares, part)
            for part in (values.value, values.lower)
        )
        return ByAge(value, lower)

    def flows(self, component: str, weights: Weights, countries: Sequence[int]) -> list[Flows]:
        rates, result = self._levels[component].at(weights), []
        for country in countries:
            if shares := self._shares[component].get(country):
                out = rates.of(self.grid.blocks[country])
                result.append(Flows(country, out, shares.at(weights)))
            if component == INTERNAL and (matrix := self._matrices.get(country)):
                result.append(Flows(country, None, matrix.at(weights)))
        return result

    def arrival_shares(self, component: str, weights: Weights, population: Floats) -> Floats:
        """Each region's share [sex, 1, region] of immigrants: as given, or else by population."""
        grid = self.grid
        given = self._arrivals[component].at(weights).value[:, :1]
        total = grid.by_country(given)[..., grid.country_of]
        return ratio(given, total, population_shares(grid, population))

    def male_share(self, weights: Weights) -> Floats:
        """The share of boys among births, by region."""
        return np.asarray(self._male_share.at(weights).value[MALE, 0, self.grid.country_of])
