"""A scenario's age schedules before its rules. A step's is a weighted sum of those of periods."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.movement import population_shares
from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import (
    GROUP,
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

# These are rates with destinations: regions, countries, or population groups.
INTERNAL, EMIGRATION, GROUP_TRANSITIONS = ROUTED = (
    "internal_migration",
    "emigration",
    "group_transitions",
)
# Departures to the rest of the country are rates, and arrivals from it are numbers.
TO_REST, FROM_REST = "to_rest_of_country", "from_rest_of_country"
# These are shares of the population at a date, and not rates of a step's events.
BY_DATE = ("activity", "headship", "prevalence")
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
    if component == GROUP_TRANSITIONS:
        return grid.groups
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
        self.shape = (grid.shape[0], ages, *lengths)
        repeats = np.where(ageless, ages, 1)
        row = np.repeat(np.arange(len(frame)), repeats)
        offset = np.arange(len(row)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
        age = frame["age"].fill_null(0).to_numpy()[row] // grid.step + offset
        index = (grid.sexes_of(frame)[row], age, *(place[row] for place in places))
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
    cell = ["area", "sex", "age", "period", *[GROUP] * (GROUP in net)]
    lower = pl.col("lower_value")
    upper = pl.col("value") - lower
    rated = rates.select(*cell, in_lower=lower > 0, in_upper=upper > 0)
    return net.join(rated, on=cell, nulls_equal=True).with_columns(
        value=lower * pl.col("in_lower") + upper * pl.col("in_upper"),
        lower_value=lower * pl.col("in_lower"),
    )


def _groups_abroad(grid: Grid, rows: pl.DataFrame) -> Ints | None:
    """The group [group, region] in which emigrants arrive in other countries, if any changes."""
    if rows.is_empty():
        return None
    result = np.repeat(np.arange(len(grid.groups))[:, None], len(grid.regions), axis=1)
    cells = positions(rows[GROUP], grid.groups), positions(rows["area"], grid.regions)
    result[cells] = positions(rows["destination"], grid.groups)
    return result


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
        self._matrices = {
            name: self._per_country(of(name).filter(~totals), name)
            for name in (INTERNAL, GROUP_TRANSITIONS)
        }
        self._shares = {
            INTERNAL: self._per_country(of("internal_destinations"), INTERNAL),
            EMIGRATION: self._per_country(of("emigration_destinations"), EMIGRATION),
        }
        self._by_cohort = {
            name: self._marked(of(name).filter("by_cohort"), grid.regions)
            for name in ("mortality", *ROUTED, TO_REST)
        }
        self.with_activity = self._anywhere(of("activity"), grid.regions)
        self._by_own_group = self._anywhere(of("own_group_arrivals"), grid.countries)
        births = of("birth_groups")
        places = [
            positions(births["area"], grid.regions),
            positions(births["destination"], grid.groups),
        ]
        self._birth_groups = Schedule(grid, births, places, [len(grid.regions), len(grid.groups)])
        self.groups_abroad = _groups_abroad(grid, of("groups_abroad"))

    def has(self, component: str) -> bool:
        return bool(self._levels[component])

    def net_losses(self, weights: Weights) -> list[ByAge]:
        """The observed losses in net migration, as negative numbers and as rates, if any."""
        return [each.at(weights) for each in self._losses]

    def by_cohort(self, component: str, weights: Weights) -> Bools:
        """Where [sex, 1, region] the rates are of cohorts. Death rates then need no life table, and
        other rates stand for probabilities."""
        return self._by_cohort[component].at(weights).value[:, :1] >= 0.5

    def _marked(self, frame: pl.DataFrame, among: Sequence[str]) -> Schedule:
        """A schedule that is 1 for the sexes, areas and periods that have rows."""
        keys = frame.select("^(area|sex|period|population_group)$").unique()
        ones = keys.with_columns(age=pl.lit(None, pl.Int32), value=1.0, lower_value=0.0)
        return self._placed(ones, "area", among)

    def _anywhere(self, frame: pl.DataFrame, among: Sequence[str]) -> Bools:
        """Which [sex, 1, area] have rows in any period."""
        return self._marked(frame.with_columns(period=0), among).at({0: 1.0}).value[:, :1] > 0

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
            name, regions = grid.countries[country], grid.regions[grid.blocks[country]]
            pooled = part["area"] == name
            origins = [name] if pooled.all() else regions
            if pooled.any() and not pooled.all():
                # One group has a pool and another a matrix, so each origin gets the pool's shares.
                pool = part.filter(pooled).with_columns(area=list(regions)).explode("area")
                part = pl.concat([part.filter(~pooled), pool])
            places = [positions(part["area"], origins), positions(part["destination"], ends)]
            result[country] = Schedule(grid, part, places, [len(origins), len(ends)])
        return dict(sorted(result.items()))

    def state(self, component: str, weights: Weights) -> Hashable:
        """A cache key, which is equal for steps in which a component's rates are the same."""
        others = (*self._matrices.get(component, {}).values(), self._levels[component])
        parts = (*others, *self._shares.get(component, {}).values())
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
            if shares := self._shares.get(component, {}).get(country):
                out = rates.of(self.grid.blocks[country])
                result.append(Flows(country, out, shares.at(weights)))
            if matrix := self._matrices.get(component, {}).get(country):
                result.append(Flows(country, None, matrix.at(weights)))
        return result

    def arrival_shares(self, component: str, weights: Weights, population: Floats) -> Floats:
        """Each region's share [sex, 1, region] of immigrants: as given, or else by population."""
        grid = self.grid
        given = self._arrivals[component].at(weights).value[:, :1]
        total = grid.by_country(given)[..., grid.country_of]
        return ratio(given, total, self.by_population(population))

    def by_population(self, population: Floats) -> Floats:
        """Each region's share of its country's people. A group whose immigrants are known apart
        from the others' settles where that group lives."""
        grid = self.grid
        shares = population_shares(grid, population)
        if not self._by_own_group.any():
            return shares
        people = grid.group_totals(population)
        own = ratio(people, grid.by_country(people)[..., grid.country_of], shares)
        return np.where(self._by_own_group[..., grid.country_of], own, shares)

    def male_share(self, weights: Weights) -> Floats:
        """The share of boys among births, by region. With groups, those of the mothers come first."""
        shares = self._male_share.at(weights).value[MALE :: len(SEXES), 0][:, self.grid.country_of]
        return np.asarray(shares if self.grid.groups else shares[0])

    def birth_groups(self, weights: Weights) -> Floats | None:
        """The shares [mother's group, region, child's group], unless all take their mother's."""
        if not self._birth_groups:
            return None
        given = self._birth_groups.at(weights).value[self.grid.women, 0]
        own = np.eye(len(self.grid.groups))[:, None]
        return np.asarray(given + own * (1 - given.sum(axis=-1, keepdims=True)))
