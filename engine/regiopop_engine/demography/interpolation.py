"""Stocks between and beyond two dates (Kupiszewska & Bijak 2008, section 3.3).

Arrays end in [single age, region], and the last age is open. Dates are years with a fraction.
"""

import math
from typing import Literal

import numpy as np

from regiopop_engine.core.grid import Bools, Floats, Ints, ratio

Growth = Literal["linear", "geometric"]
_ENOUGH = 100


def moved(stock: Floats, years: float) -> tuple[Floats, Bools]:
    """Shift a stock to the ages that its cohorts have `years` later, and mark the ages so filled.

    Part of a year puts a cohort in two ages, which it takes in proportion.
    """
    closed = stock.shape[-2] - 1
    ages, whole = np.arange(closed + 1), math.ceil(years)
    younger, older = ages - whole, ages - math.floor(years)
    known = (younger >= 0) & (older < closed) & (ages < closed)
    one, other = (stock[..., each.clip(0, closed - 1), :] for each in (younger, older))
    return one + (other - one) * (whole - years), known[:, None]


def blend(earlier: Floats, later: Floats, weight: float, growth: Growth) -> Floats:
    """Interpolate by equation 2, where `weight` is the later date's. Growth at zero is linear."""
    linear: Floats = np.maximum(earlier * (1 - weight) + later * weight, 0.0)
    if growth == "linear":
        return linear
    change = ratio(later, earlier)
    return np.where(change > 0, earlier * np.where(change > 0, change, 1.0) ** weight, linear)


def _change(wanted: Floats, given: Floats, ages: Ints) -> Floats:
    """The ratio wanted / given at the first of `ages`, or the first ten if it has few people."""
    one, ten = (
        [each[..., ages[:count], :].sum(axis=-2, keepdims=True) for each in (wanted, given)]
        for count in (1, 10)
    )
    return np.where(
        one[1] >= _ENOUGH, ratio(one[0], one[1], 1.0), ratio(ten[0], ten[1], 1.0).clip(0.5, 2)
    )


def interpolated(
    earlier: Floats, later: Floats, since: float, until: float, growth: Growth = "linear"
) -> Floats:
    """Equation 1: the stock `since` years after one and `until` years before another.

    A cohort that only one of them has changes as the nearest cohort that both have. The open
    group, and any cohort that neither has, is interpolated by age.
    """
    weight = since / (since + until)
    (before, was), (after, will_be) = moved(earlier, since), moved(later, -until)
    between, by_age = blend(before, after, weight, growth), blend(earlier, later, weight, growth)
    both = np.flatnonzero(was & will_be)
    if not len(both):
        return by_age
    born_since = after * _change(between, after, both)
    # The oldest die too fast to follow a younger cohort, so they are interpolated by age and
    # scaled.
    oldest = by_age * _change(between, by_age, both[::-1])
    ages = np.arange(len(was))[:, None]
    cases = [was & will_be, will_be & (ages < both[0]), was]
    return np.select(cases, [between, born_since, oldest], by_age)
