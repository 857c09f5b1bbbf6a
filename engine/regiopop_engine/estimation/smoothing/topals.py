"""TOPALS: a standard schedule × a smooth ratio (de Beer 2012; Gonzaga & Schmertmann 2016).

The ratio's logarithm is linear between knots, fitted by Poisson likelihood with a penalty on its
changes. So a region departs from the standard only as far as its own events bear out.
"""

from collections.abc import Sequence

import numpy as np

from regiopop_engine.core.grid import Floats

_MOST_STEPS, _TOLERANCE = 100, 1e-9


def topals(
    ages: Floats,
    events: Floats,
    exposure: Floats,
    standard: Floats,
    knots: Sequence[float],
    change: float,
    trust: float,
) -> Floats:
    """The smoothed rates [fit, age]. `change` is the log ratio's likely change from knot to knot.

    A cell's own rate counts for half once it has `trust` events, so that large regions keep theirs.
    """
    basis = np.array([np.interp(ages, knots, unit) for unit in np.eye(len(knots))])
    differences = np.diff(np.eye(len(knots)), axis=0)
    penalty = differences.T @ differences / change**2
    expected = standard * exposure
    level = np.log((events.sum(axis=1) + 1e-12) / (expected.sum(axis=1) + 1e-12))
    heights = np.tile(level[:, None], len(knots))
    for _ in range(_MOST_STEPS):
        fitted = expected * np.exp(heights @ basis)
        gradient = (events - fitted) @ basis.T - heights @ penalty
        curvature = (basis * fitted[:, None]) @ basis.T + penalty + 1e-9 * np.eye(len(knots))
        step = np.linalg.solve(curvature, gradient[..., None])[..., 0]
        heights += step / np.abs(step).max(axis=1, keepdims=True).clip(1.0)
        if np.abs(step).max() < _TOLERANCE:
            break
    curve = standard * np.exp(heights @ basis)
    blended: Floats = curve * (events + trust) / (curve * exposure + trust)
    return blended
