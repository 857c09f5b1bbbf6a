"""What one year's cells can lend to another's (Kupiszewska & Bijak 2008, sections 3.3 and 3.7)."""

import numpy as np

from regiopop_engine.grid import Bools, Floats, Ints, ratio
from regiopop_engine.harmonising.margins import Fit

FARTHEST = 10
# Another year lends its ages only if it has clearly more of them.
_FINER = 1.5


def donors(fits: dict[int, Fit], year: int, base_year: int) -> Ints:
    """[region]: the nearest year with finer ages, or 0. None is later than it and the base."""
    own = fits[year].groups
    chosen = np.zeros(len(own), dtype=np.int64)
    others = [y for y in fits if 0 < abs(y - year) <= FARTHEST and y <= max(year, base_year)]
    for other in sorted(others, key=lambda y: (abs(y - year), y), reverse=True):
        complete = (fits[other].method >= 0).all(axis=(0, 1))
        chosen[complete & (fits[other].groups > _FINER * own)] = other
    return np.where((fits[year].method >= 0).any(axis=(0, 1)), chosen, 0)


def _moved(stock: Floats, years: int) -> tuple[Floats, Bools]:
    """By the age that each cohort has `years` later, and the ages that have such a cohort."""
    closed = stock.shape[1] - 1
    then = np.arange(closed + 1) - years
    known = (then >= 0) & (then < closed) & (np.arange(closed + 1) < closed)
    return stock[:, then.clip(0, closed - 1)], known[:, None]


def aged(stock: Floats, model: Floats, years: int) -> Floats:
    """A stock `years` later, or earlier, if its cohorts thin out as the model's do."""
    moved: Floats = _moved(stock / model, years)[0] * model
    return moved


def interpolated(earlier: Floats, later: Floats, since: int, until: int) -> Floats:
    """The stock `since` years after one and `until` years before another, cohort by cohort.

    A cohort that only one of them has changes as the nearest cohort that both have. The open
    group, and any cohort that neither has, is interpolated by age.
    """
    weight = since / (since + until)
    (before, was), (after, will_be) = _moved(earlier, since), _moved(later, -until)
    between = before * (1 - weight) + after * weight
    by_age: Floats = earlier * (1 - weight) + later * weight
    both = np.flatnonzero(was & will_be)
    if not len(both):
        return by_age
    young, old = both[:1], both[-1:]
    born_since = after * ratio(between[:, young], after[:, young], 1.0)
    cases = [was & will_be, will_be, was]
    # The oldest die too fast to follow a neighbour, so they take only its size against its age's.
    oldest = by_age * ratio(between[:, old], by_age[:, old], 1.0)
    return np.select(cases, [between, born_since, oldest], by_age)
