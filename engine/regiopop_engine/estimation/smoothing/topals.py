"""TOPALS: a standard schedule × a smooth ratio (de Beer 2012; Gonzaga & Schmertmann 2016).

The ratio's logarithm is linear between knots, fitted by Poisson likelihood with a penalty on its
changes. So a region departs from the standard only as far as its own events bear out.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from regiopop_engine.core.grid import Floats
from regiopop_engine.estimation.smoothing.gamma import log_likelihood, mean_ratio

_MOST_STEPS, _TOLERANCE = 100, 1e-9
# A single age's true rate is taken to lie about 5% from the curve, which is the Poisson error of
# this many events. So large regions keep their own rates.
_TRUST = 400.0
# A few ages lie in a peak or a trough that the curve cannot follow. These are the odds of that
# before the counts are seen, and the events that the curve is worth there.
_PEAK_ODDS, _PEAK_TRUST = 0.002, 2.0
# A peak may show in one age alone, or only together with the ages this many years around it.
_PEAK_REACH = 2.0


def _smooth_ratio(basis: Floats, penalty: Floats, events: Floats, expected: Floats) -> Floats:
    """The smooth ratio [fit, age] of events to those `expected` at the standard."""
    level = np.log((events.sum(axis=1) + 1e-12) / (expected.sum(axis=1) + 1e-12))
    heights = np.tile(level[:, None], len(basis))
    for _ in range(_MOST_STEPS):
        fitted = expected * np.exp(heights @ basis)
        gradient = (events - fitted) @ basis.T - heights @ penalty
        curvature = (basis * fitted[:, None]) @ basis.T + penalty + 1e-9 * np.eye(len(basis))
        step = np.linalg.solve(curvature, gradient[..., None])[..., 0]
        heights += step / np.abs(step).max(axis=1, keepdims=True).clip(1.0)
        if np.abs(step).max() < _TOLERANCE:
            break
    smooth: Floats = np.exp(heights @ basis)
    return smooth


def chance_of_peak(
    ages: Floats, events: Floats, fitted: Floats, reach: float = _PEAK_REACH
) -> Floats:
    """The probability that a cell departs from the curve by more than is usual."""
    evidence = log_likelihood(events, fitted, _PEAK_TRUST) - log_likelihood(events, fitted, _TRUST)
    around = evidence @ (np.abs(ages[:, None] - ages) <= reach)
    chance: Floats = scipy.special.expit(np.log(_PEAK_ODDS) + np.maximum(evidence, around))
    return chance


def smooth_curve(
    ages: Floats,
    events: Floats,
    exposure: Floats,
    standard: Floats,
    knots: Sequence[float],
    change: float,
) -> Floats:
    """The rates [fit, age]. `change` is the log ratio's likely change from knot to knot."""
    basis = np.array([np.interp(ages, knots, unit) for unit in np.eye(len(knots))])
    differences = np.diff(np.eye(len(knots)), axis=0)
    penalty = differences.T @ differences / change**2
    return standard * _smooth_ratio(basis, penalty, events, standard * exposure)


def with_own_rates(ages: Floats, events: Floats, exposure: Floats, curve: Floats) -> Floats:
    """Blend the curve [fit, age] with each cell's own rate, which in a clear peak all but stands."""
    fitted = curve * exposure
    usual, own = (mean_ratio(events, fitted, trust) for trust in (_TRUST, _PEAK_TRUST))
    return curve * (usual + chance_of_peak(ages, events, fitted) * (own - usual))
