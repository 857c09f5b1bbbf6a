"""From a census's changes of residence to rates of moving (United Nations 1992, II.A and III.A).

A transition is a survivor who lives elsewhere than `interval` years before, by age at the census.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.core.errors import ImpossibleError, named
from regiopop_engine.core.grid import FEMALE, SEXES, Floats, Grid, Ints, positions, ratio
from regiopop_engine.core.ipf import Margin, proportional_adjustment
from regiopop_engine.demography.model_schedules import model_schedule
from regiopop_engine.estimation.migration.matrix import (
    AGE,
    DESTINATION,
    ORIGIN,
    SEX,
    Gravity,
    destination_shares,
    full_matrix,
    refuse_too_large,
)
from regiopop_engine.estimation.schedule_rows import country_rows, from_cohorts

# A tiny cell can lose everybody, which no finite rate gives.
_MOST_MOVING = 0.9
_UNFOLDING_STEPS = 30


def probabilities(movers: Floats, stayers: Floats) -> Floats:
    """Movers [..., origin, destination] as a share of the origin's survivors (table 1)."""
    return ratio(movers, (stayers + movers.sum(axis=-1))[..., None])


def movement_rates(moving: Floats) -> Floats:
    """The rates with which one step of the movement accounts gives these probabilities.

    They count the moves that transitions miss, such as those there and back.
    """
    total = moving.sum(axis=-1, keepdims=True)
    moving = moving * _MOST_MOVING / np.maximum(total, _MOST_MOVING)
    identity = np.eye(moving.shape[-1])
    matrix = moving + identity * (1 - moving.sum(axis=-1, keepdims=True))
    rates: Floats = 2 * np.linalg.solve(identity + matrix, matrix - identity)
    return rates.clip(min=0) * (moving > 0)


def _passed(ages: int, years: int) -> Floats:
    """The years [age at the end, age reached] that a cohort spent reaching each age."""
    since = np.arange(ages)[:, None] - np.arange(ages)
    return np.where((since >= 0) & (since < years), np.where(np.arange(ages) == 0, 0.5, 1.0), 0.0)


def _bounds(rows: pl.DataFrame, first: int, open_age: int) -> Ints:
    """The ages at which a group begins, leaving out those that would cut another row's group."""
    ages = np.arange(first + 1, open_age + 1)
    low, high = rows.select("age_from", "age_until").unique().to_numpy().T[..., None]
    begun = ((low == ages) | (high == ages)).any(axis=0)
    return np.append(first, ages[begun & ~((low < ages) & (ages < high)).any(axis=0)])


def _margin(
    name: str, rows: pl.DataFrame, ends: dict[int, str], regions: Sequence[str], bounds: Ints
) -> Margin:
    own = _bounds(rows, int(bounds[0]), int(bounds[-1]))
    group = np.searchsorted(own, rows["age_from"].clip(own[0]), side="right") - 1
    index = {AGE: group} | {axis: positions(rows[end], regions) for axis, end in ends.items()}
    if not rows["sex"].has_nulls():
        index = {SEX: positions(rows["sex"], SEXES)} | index
    totals = np.zeros([{SEX: len(SEXES), AGE: len(own)}.get(a, len(regions)) for a in index])
    np.add.at(totals, tuple(index.values()), rows["value"].to_numpy())
    return Margin(name, tuple(index), totals, {AGE: np.searchsorted(own, bounds, side="right") - 1})


def _detail(margin: Margin) -> tuple[int, int]:
    return margin.totals.shape[margin.axes.index(AGE)], SEX in margin.axes


@dataclass(frozen=True)
class Census:
    """One country's transitions: origin, destination, sex, age_from, age_until and value.

    `people` is [sex, single age, its regions], near the census. Rows cover `first_age` and over.
    """

    grid: Grid
    country: int
    rows: pl.DataFrame
    interval: int
    first_age: int
    people: Floats
    models: pl.DataFrame
    gravity: Gravity

    @property
    def regions(self) -> Sequence[str]:
        return self.grid.regions[self.grid.blocks[self.country]]

    def _model(self, name: str) -> Floats:
        return model_schedule(self.models, name, self.grid.open_age + 1)

    def _probabilities(self) -> tuple[Floats, Ints]:
        """Probabilities of moving [sex, group, origin, destination], and each group's first age."""
        origin, destination = pl.col("origin"), pl.col("destination")
        kinds = {
            "flows": (origin != destination, {ORIGIN: "origin", DESTINATION: "destination"}),
            "departures": (destination.is_null(), {ORIGIN: "origin"}),
            "arrivals": (origin.is_null(), {DESTINATION: "destination"}),
            "stayers": (origin == destination, {ORIGIN: "origin"}),
        }
        parts = {k: part for k, (test, _) in kinds.items() if len(part := self.rows.filter(test))}
        name, open_age = named(self.grid.countries[self.country]), self.grid.open_age
        if not parts.keys() & {"flows", "departures"}:
            raise ImpossibleError(f"The census of {name} has no row for those who left a region.")
        edges = [_bounds(part, self.first_age, open_age) for part in parts.values()]
        bounds = np.unique(np.hstack(edges))
        margins = {
            kind: _margin(
                f"the census's {kind} in {name}", part, kinds[kind][1], self.regions, bounds
            )
            for kind, part in parts.items()
        }
        if flows := margins.get("flows"):
            # Totals that are no finer than the flows add nothing, and may count stayers too.
            for kind in margins.keys() & {"departures", "arrivals"}:
                if all(a <= b for a, b in zip(_detail(margins[kind]), _detail(flows), strict=True)):
                    del margins[kind]

        expected = _passed(open_age + 1, self.interval) @ self._model("migration") * self.people
        seed = np.add.reduceat(expected + 1e-12, bounds, axis=1)[..., None]
        seed = seed * self.gravity.shares(self.regions, self.people.sum(axis=(0, 1)))
        known = [margins[kind] for kind in ("flows", "departures") if kind in margins]
        labels = [SEXES, [f"age {age}" for age in bounds], self.regions, self.regions]
        movers = full_matrix(seed, known, margins.get("arrivals"), labels)

        present = np.add.reduceat(self.people, bounds, axis=1)
        stayers = np.maximum(present - movers.sum(axis=ORIGIN), 1e-9 * (present + 1))
        if counted := margins.get("stayers"):
            mentioned = np.isin(self.regions, parts["stayers"]["origin"].to_list())
            stayers = np.where(mentioned, proportional_adjustment(stayers, counted), stayers)
        return probabilities(movers, stayers), bounds

    def _cohort_rates(self, observed: Floats, bounds: Ints) -> Floats:
        """A step's out-migration rates [sex, cohort, origin], from the interval's by age group.

        Richardson-Lucy steps bend the model schedule until cohorts that pass through it have the
        observed rates.
        """
        grid, ages = self.grid, self.grid.open_age + 1
        counted = (np.arange(ages) >= self.first_age)[:, None]
        group = (np.searchsorted(bounds, np.arange(ages), side="right") - 1).clip(0)
        people = self.people + 1e-9
        weights = counted * people / np.add.reduceat(people, bounds, axis=1)[:, group]
        passed = _passed(ages, self.interval)

        def lack(annual: Floats) -> Floats:
            fitted = np.add.reduceat(weights * (passed @ annual), bounds, axis=1)
            return ratio(observed, fitted)[:, group]

        annual = self._model("migration") * np.ones(people.shape)
        for _ in range(_UNFOLDING_STEPS):
            annual *= ratio(passed.T @ (weights * lack(annual)), passed.T @ weights, 1.0)
        by_age = _passed(ages, grid.step) @ annual
        if grid.step == self.interval:
            by_age = np.where(counted, by_age * lack(annual), by_age)
        rates = np.add.reduceat(by_age * people, grid.ages, axis=1)
        rates /= np.add.reduceat(people, grid.ages, axis=1)
        # The newborn are at risk for half of the step. If no census saw them, they move as their
        # mothers do.
        births = (self._model("fertility") * people)[FEMALE]
        mothers = ratio((births * by_age[FEMALE]).sum(axis=0), births.sum(axis=0))
        rates[:, 0] = mothers if self.first_age else 2 * rates[:, 0]
        return np.concatenate([rates, rates[:, -1:]], axis=1)

    def estimates(self, pooled: bool, method: str) -> Iterator[pl.DataFrame]:
        grid, country = self.grid, self.country
        if not pooled:
            refuse_too_large(grid, country)
        moving, bounds = self._probabilities()
        matrix = movement_rates(moving)
        rates = from_cohorts(self._cohort_rates(matrix.sum(axis=-1), bounds), grid.step)
        yield country_rows(grid, country, "internal_migration", rates, method)

        people = np.add.reduceat(self.people, bounds, axis=1)[..., None]
        flows = matrix * people
        by_size = self.gravity.shares(self.regions, people.sum(axis=(0, 1, 3)))
        if pooled:
            flows, by_size = flows.sum(axis=ORIGIN, keepdims=True), by_size.mean(axis=0)
        # A cohort takes the destinations of those who were its age in the middle of the interval.
        at_census = np.append(grid.ages, grid.open_age) + self.interval // 2
        group = (np.searchsorted(bounds, at_census, side="right") - 1).clip(0)
        shares = from_cohorts(destination_shares(flows, by_size)[:, group], 1)
        yield country_rows(grid, country, "internal_destinations", shares, method, self.regions)


def census_estimates(
    grid: Grid,
    transitions: pl.DataFrame,
    stocks: pl.DataFrame,
    models: pl.DataFrame,
    gravity: Gravity,
    pooled: bool,
) -> Iterator[pl.DataFrame]:
    """Schedules for each country of `transitions`. `stocks` are by single age, near each census."""
    people = grid.by_single_age.array(stocks, "population")
    parts = transitions.partition_by("country", "interval", "method", as_dict=True)
    for (name, interval, method), rows in sorted(parts.items()):
        country, young = grid.countries.index(name), pl.col("age_until") <= interval
        moved = pl.col("origin").ne_missing(pl.col("destination")) & (pl.col("value") > 0)
        # Those born since had no earlier residence, unless a last one or a birthplace stands in.
        has_children = method == "last_residence" or len(rows.filter(young, moved)) > 0
        first_age = 0 if has_children else min(interval, grid.open_age)
        rows = rows if has_children else rows.filter(~young)
        own = people[..., grid.blocks[country]]
        census = Census(grid, country, rows, interval, first_age, own, models, gravity)
        yield from census.estimates(pooled, method)
