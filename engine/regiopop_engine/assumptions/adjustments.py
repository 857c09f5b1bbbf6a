"""Adjustments are the form in which a scenario's rules change its schedules.

A component's rate or count is a sum of adjustments: its own schedule × a factor, plus each age
profile that a rule adds × that profile's factor.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import Floats, Grid

# An added profile with this prefix is an out-migration rate that keeps the schedule's destinations.
CONVERGENCE = "convergence"


def narrowed(values: Floats, axes: Sequence[int]) -> Floats:
    """Shrink to length 1 each of these axes along which the values do not vary."""
    for axis in axes:
        if (values == (first := values.take([0], axis))).all():
            values = first
    return values


@dataclass(frozen=True, eq=False)
class Factor:
    """Multipliers: `level` is [sex, age, region], and `towards[country]` adds a destination axis.

    Ages and origins have length 1 where the factor does not vary with them.
    """

    level: Floats
    towards: dict[int, Floats] = field(default_factory=dict)

    @classmethod
    def one(cls, grid: Grid) -> "Factor":
        return cls(np.ones((grid.shape[0], 1, len(grid.regions))))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Factor)
            and np.array_equal(self.level, other.level)
            and self.towards.keys() == other.towards.keys()
            and all(np.array_equal(each, other.towards[key]) for key, each in self.towards.items())
        )

    def times(self, other: "Factor") -> "Factor":
        towards = self.towards | other.towards
        for country in self.towards.keys() & other.towards.keys():
            towards[country] = self.towards[country] * other.towards[country]
        return Factor(self.level * other.level, towards)


@dataclass(frozen=True)
class Adjustment:
    """A factor on an added age profile, or without a profile on the scenario's own schedule."""

    factor: Factor
    name: str | None = None
    profile: ByAge | None = field(default=None, compare=False)

    @property
    def converges(self) -> bool:
        return (self.name or "").startswith(CONVERGENCE)
