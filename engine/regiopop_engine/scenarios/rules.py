"""A rule, and the cells that it reaches."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from regiopop_engine.assumptions.schedules import destinations_of
from regiopop_engine.core.errors import ImpossibleError, named
from regiopop_engine.core.grid import GROUP, NO_LIMIT, SEXES, Bools, Floats, Grid, positions


@dataclass(frozen=True)
class Cells:
    """The cells `mask[sex, age or 1, region]` of a rule. No `destinations` means all of them."""

    grid: Grid
    mask: Bools
    destinations: frozenset[str] | None = None

    @classmethod
    def everywhere(cls, grid: Grid) -> "Cells":
        return cls(grid, np.full((grid.shape[0], 1, len(grid.regions)), True))

    @cached_property
    def regions(self) -> Bools:
        return np.asarray(self.mask.any(axis=(0, 1)))

    @cached_property
    def sexes(self) -> Bools:
        return np.asarray(self.mask.any(axis=(1, 2)).reshape(-1, len(SEXES)).any(axis=0))

    @cached_property
    def groups(self) -> Bools:
        """Which places on the first axis belong to the groups reached, whatever their sex."""
        reached = self.mask.any(axis=(1, 2)).reshape(-1, len(SEXES)).any(axis=1)
        return np.repeat(reached, len(SEXES))

    @cached_property
    def countries(self) -> list[int]:
        return [int(each) for each in np.unique(self.grid.country_of[self.regions])]

    def ends(self, component: str, country: int) -> Bools:
        ends = destinations_of(self.grid, component, country)
        return np.isin(ends, list(self.destinations or ends))

    def within(self, mask: Bools) -> "Cells":
        return replace(self, mask=self.mask & mask)

    def to(self, *destinations: str) -> "Cells":
        return replace(self, destinations=frozenset(destinations) or None)

    def covers(self, other: "Cells") -> bool:
        ends = self.destinations is None or (other.destinations or {""}) <= self.destinations
        return ends and bool((self.mask | ~other.mask).all())


@dataclass(frozen=True)
class Rule:
    """One rule of a scenario. Its target holds in each of `areas`, of `members[region, area]`."""

    scenario: str
    number: int
    component: str
    setting: str
    stated_in: str
    # How many scenarios lie between the one that states it and this one.
    distance: int
    cells: Cells
    areas: Sequence[str]
    members: Floats
    details: dict[str, Any]

    @property
    def stated(self) -> Any:
        return self.details[self.setting]

    def total(self, values: Floats) -> Floats:
        """Sum the last axis, from regions to the rule's areas."""
        return values @ self.members

    def by_sex(self, values: Floats) -> Floats:
        """Sum [sex, ..., region] to the rule's areas, and over the groups that it reaches."""
        reached = self.cells.groups.reshape(-1, *[1] * (values.ndim - 1))
        return self.total(self.cells.grid.by_sex(values * reached))

    def expand(self, values: Floats) -> Floats:
        """Give each region its area's value, along the last axis. Other regions get zero."""
        return values @ self.members.T

    def schedule(self, key: str = "schedule") -> Floats | None:
        """The age schedule [sex, age, 1] that the rule states under `key`, if any."""
        if key not in self.details:
            return None
        return self.cells.grid.for_groups(np.array(self.details[key])[..., None])

    def refusal(self, problem: str) -> ImpossibleError:
        return ImpossibleError(f"Scenario '{self.scenario}', {self.stated_in}: {problem}")

    def refuse(self, bad: Bools, problem: str) -> None:
        """Raise an error if any area is `bad`. `problem` has {} where the areas are to be named."""
        if bad.any():
            names = np.array(self.areas)[bad.reshape(-1, len(self.areas)).any(axis=0)]
            raise self.refusal(problem.replace("{}", named(names), 1))


def read_rules(grid: Grid, rules: pl.DataFrame) -> list[Rule]:
    """A scenario's rules, in the order in which they apply."""
    result = []
    for row in rules.sort("rule").iter_rows(named=True):
        both = row["sex"] is None or row["component"] == "fertility"
        sexes = grid.for_groups(np.array([both or row["sex"] == sex for sex in SEXES]))
        if group := row.get(GROUP):
            sexes &= np.repeat(np.array(grid.groups) == group, len(SEXES))
        ages = (grid.ages >= row["age_from"]) & (grid.ages < row["age_until"])
        ages = ages[:1] if row["age_from"] == 0 and row["age_until"] == NO_LIMIT else ages
        areas, area = np.unique(row["areas"], return_inverse=True)
        members = np.zeros((len(grid.regions), len(areas)))
        members[positions(pl.Series(row["regions"]), grid.regions), area] = 1
        mask = (sexes[:, None] & ages)[..., None] & members.any(axis=1)
        result.append(
            Rule(
                scenario=row["scenario"],
                number=row["rule"],
                component=row["component"],
                setting=row["setting"],
                stated_in=row["stated_in"],
                distance=row["distance"],
                cells=Cells(grid, mask).to(*row["destinations"] or ()),
                areas=areas.tolist(),
                members=members,
                details=json.loads(row["details"]),
            )
        )
    # A scenario's rules on net migration come first. They replace immigration and emigration with
    # the rest of the world, and its other rules are checked against that.
    return sorted(result, key=lambda rule: (-rule.distance, rule.component != "net_migration"))
