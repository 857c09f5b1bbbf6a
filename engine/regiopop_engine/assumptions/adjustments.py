"""What rules do to schedules.

A component's figure is a sum of terms: its schedule × a factor, and any patterns × theirs.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from regiopop_engine.core.cohorts import ByAge
from regiopop_engine.core.grid import SEXES, Floats, Grid

# A pattern whose name begins so is a rate of leaving that follows the schedule's own shares.
CONVERGENCE = "convergence"


def narrowed(values: Floats, axes: Sequence[int]) -> Floats:
    """Of length 1 along each of the axes where nothing varies."""
    for axis in axes:
        if (values == (first := values.take([0], axis))).all():
            values = first
    return values


@dataclass(frozen=True, eq=False)
class Factor:
    """`level` is [sex, age, region], and a country's `towards` [sex, age, origin, destination].

    Ages and origins have length 1 where the factor does not vary with them.
    """

    level: Floats
    towards: dict[int, Floats] = field(default_factory=dict)

    @classmethod
    def one(cls, grid: Grid) -> "Factor":
        return cls(np.ones((len(SEXES), 1, len(grid.regions))))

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
    """Without a pattern, the factor is that of the scenario's own schedule."""

    factor: Factor
    name: str | None = None
    profile: ByAge | None = field(default=None, compare=False)

    @property
    def converges(self) -> bool:
        return (self.name or "").startswith(CONVERGENCE)
