"""A scenario's schedules and rules, as arrays for any one step.

A figure in a step is Σ (period's schedule × period's weight) × Π (multipliers that reach it).
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.cohorts import ByAge
from regiopop_engine.grid import NO_LIMIT, SEXES, Bools, Floats, Grid, Ints, positions


class Schedule:
    """Rows of sex, age, period, value and lower_value, placed in an array [sex, age, *places].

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

    def state(self, weights: dict[int, float]) -> Hashable:
        """Equal for steps in which `at` gives the same."""
        return tuple(weights.get(period, 0.0) for period in self._periods)

    def at(self, weights: dict[int, float]) -> ByAge:
        value, lower = np.zeros(self.shape), np.zeros(self.shape)
        for period, part in self._periods.items():
            if weight := weights.get(period):
                cell = part["cell"].to_numpy()
                value.ravel()[cell] += weight * part["value"].to_numpy()
                lower.ravel()[cell] += weight * part["lower_value"].to_numpy()
        return ByAge(value, lower)


@dataclass(frozen=True)
class Rule:
    """A multiplier by year, and the cells that it reaches."""

    component: str
    by_sex_and_age: Bools  # [sex, age or 1]
    regions: Bools
    destinations: frozenset[str] | None
    multipliers: dict[int, float]

    def factor(self, year: int) -> Floats:
        """[sex, age or 1, region]"""
        reached = self.by_sex_and_age[..., None] & self.regions
        return np.where(reached, self.multipliers[year], 1.0)

    def on_shares(self, shares: ByAge, year: int, origins: slice, ends: Sequence[str]) -> ByAge:
        """Apply a rule that names destinations, widening only the axes that it tells apart."""
        regions = self.regions[origins]
        if not regions.any():
            return shares
        regions = regions[:1] if regions.all() else regions
        towards = np.isin(ends, list(self.destinations or ends))
        reached = self.by_sex_and_age[..., None, None] & regions[:, None] & towards
        return shares.times(np.where(reached, self.multipliers[year], 1.0))


def read_rules(grid: Grid, rules: pl.DataFrame, multipliers: pl.DataFrame) -> list[Rule]:
    """From `scenario.rules` and `scenario.multipliers`, in the order of the rules."""
    paths = multipliers.partition_by("rule", as_dict=True)
    result = []
    for rule in rules.sort("rule").iter_rows(named=True):
        sexes = np.array([rule["sex"] in (None, sex) for sex in SEXES])
        ages = (grid.ages >= rule["age_from"]) & (grid.ages < rule["age_until"])
        all_ages = rule["age_from"] == 0 and rule["age_until"] == NO_LIMIT
        path = paths[(rule["rule"],)]
        result.append(
            Rule(
                component=rule["component"],
                by_sex_and_age=sexes[:, None] & (ages[:1] if all_ages else ages),
                regions=np.isin(grid.regions, rule["regions"]),
                destinations=frozenset(rule["destinations"]) if rule["destinations"] else None,
                multipliers=dict(zip(path["year"], path["multiplier"], strict=True)),
            )
        )
    return result
