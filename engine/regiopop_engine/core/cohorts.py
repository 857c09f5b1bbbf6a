"""Convert annual rates and counts by age group (age-period) to a step's by cohort.

A cohort axis is one longer than an age axis: the newborn, then each age group at the step's
start. In a step a cohort passes through the upper Lexis triangle of the group that it leaves and
the lower triangle of the next; the open cohort stays where it is.
"""

from dataclasses import dataclass

import numpy as np

from regiopop_engine.core.grid import Floats


@dataclass(frozen=True)
class ByAge:
    """Annual rates or counts by age group (axis 1), and their part in the lower Lexis triangle."""

    value: Floats
    lower: Floats

    @classmethod
    def even(cls, value: Floats) -> "ByAge":
        return cls(value, value / 2)

    def times(self, factor: Floats) -> "ByAge":
        return ByAge(self.value * factor, self.lower * factor)

    def plus(self, other: "ByAge") -> "ByAge":
        return ByAge(self.value + other.value, self.lower + other.lower)

    def of(self, regions: slice) -> "ByAge":
        return ByAge(self.value[..., regions], self.lower[..., regions])

    def triangles(self) -> tuple[Floats, Floats]:
        """The values by cohort: those of its upper Lexis triangle, and those of its lower one."""
        nothing = np.zeros_like(self.value[:, :1])
        return (
            np.concatenate([nothing, self.value - self.lower], axis=1),
            np.concatenate([self.lower, nothing], axis=1),
        )


def rate_triangles(rates: ByAge, step: int) -> tuple[Floats, Floats]:
    """Each cohort's rate over a step, in two parts: the upper and the lower Lexis triangle."""
    upper, lower = rates.triangles()
    # The newborn and the open cohort spend the whole of their exposure in one triangle.
    lower[:, 0] *= 2
    upper[:, -1] *= 2
    return step * upper, step * lower


def cohort_rates(rates: ByAge, step: int) -> Floats:
    """Each cohort's rate over a step. With even triangles, it is step × its two groups' mean."""
    upper, lower = rate_triangles(rates, step)
    return upper + lower


def cohort_numbers(numbers: ByAge, step: int) -> Floats:
    """Each cohort's count over a step, from annual counts by age group."""
    upper, lower = numbers.triangles()
    return step * (upper + lower)


def age_groups(cohorts: Floats) -> Floats:
    """The cohorts at a step's end as age groups: the last two together are the open one."""
    groups = cohorts[:, :-1].copy()
    groups[:, -1] += cohorts[:, -1]
    return groups


def at_later_ages(stock: Floats, periods: int) -> Floats:
    """Move everyone up by `periods` age groups, with no deaths. The first groups are left empty."""
    later = np.zeros_like(stock)
    later[:, periods:] = stock[:, :-periods]
    later[:, -1] += stock[:, -periods:].sum(axis=1)
    return later


def cohort_exposure(population: Floats) -> Floats:
    """Each cohort's mean size over a step, if the population keeps its size at each age."""
    upper, lower = ByAge.even(population).triangles()
    return upper + lower
