"""Draw a small region's level to its parent's, by empirical Bayes (Clayton & Kaldor 1987).

The level is the ratio of observed events to those expected at the parent's level and the country's
age-specific rates. Arrays are [sex, area].
"""

import numpy as np
import scipy

from regiopop_engine.core.grid import Floats, Ints, ratio
from regiopop_engine.estimation.smoothing.gamma import log_likelihood, mean_ratio
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.smoothing.smoothers import Counts

# How far the true levels of a parent's areas may lie apart, as a coefficient of variation. A few
# areas say little about that, so it is taken to be about 15% until they show otherwise.
_SPREADS = np.geomspace(0.05, 0.8, 13)[:, None, None]
_PRIOR = -0.5 * np.log(_SPREADS / 0.15) ** 2 / 0.7**2
# With this many events a level is known to 5%, and the area keeps its own.
ENOUGH = 400.0
# An area may be unlike all the others, so its events move by at most this many standard errors.
_FARTHEST = 2.0


def _totals(values: Floats, groups: Ints) -> Floats:
    """Give each area on the last axis the sum of its group."""
    _, group = np.unique(groups, return_inverse=True)
    sums = np.zeros((*values.shape[:-1], group.max() + 1))
    np.add.at(sums.T, group, values.T)
    return sums[..., group]


def _drawn(events: Floats, expected: Floats, parents: Ints, countries: Ints) -> Floats:
    """The events of areas of one depth. `expected` sums to each parent's, and so does the result."""
    total, trusts = _totals(expected, parents), _SPREADS**-2.0
    # An area that makes up most of its parent cannot differ from it, and so is no evidence.
    evidence = log_likelihood(events, expected, trusts) * (1 - ratio(expected, total, 1.0))
    chances = scipy.special.softmax(_PRIOR + _totals(evidence, countries), axis=0)
    change = (chances * mean_ratio(events, expected, trusts)).sum(axis=0) * expected - events
    size = np.maximum(events, expected)
    limit = _FARTHEST * np.sqrt(size)
    drawn = events + change.clip(-limit, limit) * np.maximum(1 - size / ENOUGH, 0.0)
    scaled: Floats = drawn * ratio(total, _totals(drawn, parents))
    return scaled


def drawn_events(counts: Counts, hierarchy: Hierarchy) -> Floats:
    """The events [sex, 1, region] that each region's rates should give. Countries keep their own."""
    countries = hierarchy.countries
    rates = ratio(_totals(counts.events, countries), _totals(counts.exposure, countries))
    events = hierarchy.summed(counts.events.sum(axis=1))
    expected = hierarchy.summed((rates * counts.exposure).sum(axis=1))
    drawn = events.copy()
    for above, level in zip(hierarchy.chain[1:], hierarchy.chain[2:], strict=False):
        areas, first = np.unique(level, return_index=True)
        parents = above[first]
        at_parents_level = expected[:, areas] * ratio(drawn, expected)[:, parents]
        drawn[:, areas] = _drawn(events[:, areas], at_parents_level, parents, countries[first])
    return drawn[:, None, : len(countries)]
