"""The groups' shares of each sex and age, carried from one date to another (sections 3.3, 3.6)."""

import math
from collections.abc import Callable

import numpy as np
import scipy

from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.demography.interpolation import Growth, blend, moved

_NEARBY_AGES = np.ones(11)


def shares_of(people: Floats) -> Floats:
    """Each group's share by cell. An empty age takes those of nearby ages, or of its region."""
    total = people.sum(axis=0)
    if total.all():
        return ratio(people, total)
    whole = people.sum(axis=(1, 2), keepdims=True)
    nearby = scipy.ndimage.convolve1d(people, _NEARBY_AGES, axis=2, mode="constant")
    around = ratio(nearby, nearby.sum(axis=0), ratio(whole, whole.sum(axis=0), 1 / len(people)))
    return ratio(people, total, around)


def by_period(earlier: Floats, later: Floats, since: float, until: float, growth: Growth) -> Floats:
    """Shares interpolated by age, `since` years after one date and `until` before (equation 2)."""
    people = blend(earlier, later, since / (since + until), growth)
    return ratio(people, people.sum(axis=0), shares_of(earlier if since < until else later))


def by_cohort(earlier: Floats, later: Floats, since: float, until: float, growth: Growth) -> Floats:
    """Shares interpolated by cohort (equation 1). A cohort seen only once keeps those shares."""
    (before, was), (after, will_be) = moved(earlier, since), moved(later, -until)
    between = blend(before, after, since / (since + until), growth)
    nearer, passed = (earlier, since) if since < until else (later, -until)
    # Of two dates that both lie ahead or behind, the nearer has more of the cohorts.
    source, passed = (earlier, since) if since > 0 < until else (nearer, passed)
    otherwise = source.copy()
    if passed > 0:
        joining = np.clip(np.arange(len(was)) + passed - (len(was) - 2), 0, 1)
        otherwise[..., -1, :] = (source * joining[:, None]).sum(axis=2)
    people = np.select([was & will_be, will_be, was], [between, after, before], otherwise)
    fallback = np.select([will_be, was], [shares_of(after), shares_of(before)], shares_of(nearer))
    return ratio(people, people.sum(axis=0), fallback)


def at_years_start(census: Floats, elapsed: float) -> Floats:
    """The shares on 1 January, from a census `elapsed` into the year (equations 11 and 12)."""
    people = census.copy()
    people[:, :, :-1] = (1 - elapsed) * census[:, :, :-1] + elapsed * census[:, :, 1:]
    return shares_of(people)


def _at_years_end(census: Floats, elapsed: float) -> Floats:
    """The shares at the year's end (equation 13, or 14 for a count at the start of the year)."""
    people = census.copy()
    people[:, :, 1:-1] = (1 - elapsed) * census[:, :, :-2] + elapsed * census[:, :, 1:-1]
    people[:, :, -1] += (1 - elapsed) * census[:, :, -2]
    return shares_of(people)


def propagated(
    census: Floats, date: float, year: int, weights: Floats, population: Callable[[int], Floats]
) -> Floats:
    """The shares at the start of `year`, before or after the census (equations 10 to 16).

    `weights[age]` is 1 where a cohort keeps its shares, and 0 where an age does (equation 10).
    """
    first, weights = math.floor(date), weights[:, None]
    shares = shares_of(census)
    if not weights.any():
        return shares
    if year > first:
        people, elapsed = census, date - first
        for reached in range(first + 1, year + 1):
            shares = weights * _at_years_end(people, elapsed) + (1 - weights) * shares
            # A tiny number is added, so that a cohort keeps its shares through a year without
            # people.
            people, elapsed = shares * (population(reached) + 1e-12), 0.0
        return shares
    shares = weights * at_years_start(census, date - first) + (1 - weights) * shares
    for _ in range(first - year):
        shares = weights * at_years_start(shares, 1.0) + (1 - weights) * shares
    return shares
