"""Regression splines on the logarithm of a rate, under a constraint on their shape.

A B-spline rises where its coefficients do, and is concave where they are. So its coefficients are
written as sums of steps, or of bends, which a fit keeps from going below zero.
"""

import numpy as np
import scipy

from regiopop_engine.core.grid import Floats, Ints, ratio
from regiopop_engine.core.least_squares import least_squares

_DEGREE = 3


def _basis(ages: Floats, spacing: float) -> Floats:
    """The cubic B-spline basis [coefficient, age], on evenly spaced knots."""
    pieces = max(1, round(float(ages[-1] - ages[0]) / spacing))
    width = (ages[-1] - ages[0] + 1e-6) / pieces
    knots = ages[0] - 5e-7 + width * np.arange(-_DEGREE, pieces + _DEGREE + 1)
    return np.asarray(
        scipy.interpolate.BSpline.design_matrix(ages, knots, _DEGREE).toarray().T, dtype=float
    )


def rising_spline(ages: Floats, rates: Floats) -> Floats:
    """The spline nearest to `rates[fit, age]` that never falls with age."""
    basis, target = _basis(ages, max(5.0, 2 * float(ages[1] - ages[0]))), np.log(rates)
    steps = np.cumsum(basis[::-1], axis=0)[::-1]
    lower, upper = np.zeros(len(steps)), np.full(len(steps), 10.0)
    lower[0] = -40.0

    def residuals(parameters: Floats, fits: Ints) -> tuple[Floats, Floats]:
        return parameters @ steps - target[fits], np.broadcast_to(steps, (len(fits), *steps.shape))

    # Most curves rise already, and then the free regression is the answer.
    fitted: Floats = target @ np.linalg.pinv(steps)
    if len(bound := np.flatnonzero((fitted < lower).any(axis=1))):
        target = target[bound]
        fitted[bound] = least_squares(residuals, fitted[bound], lower, upper).parameters
    return np.exp(fitted @ steps)


def concave_spline(ages: Floats, rates: Floats, exposure: Floats) -> Floats:
    """Fitted rates [fit, age] whose logarithm is concave, each age weighted by its exposure."""
    basis = _basis(ages, 4.0)
    place = np.arange(len(basis))
    middle = len(basis) // 2
    # Bends away from the middle coefficient, so that the level and slope are those near the peak.
    bends = [-np.maximum((place - k) * (1 if k >= middle else -1), 0) for k in place[1:-1]]
    terms = np.array([np.ones(len(place)), place - middle, *bends]) @ basis
    level = ratio((rates * exposure).sum(axis=1), exposure.sum(axis=1))[:, None]
    weight = np.sqrt(ratio(exposure, exposure.mean(axis=1, keepdims=True)))
    target = np.sqrt(ratio(rates, level)) * weight

    def residuals(parameters: Floats, fits: Ints) -> tuple[Floats, Floats]:
        root = np.exp(parameters @ terms / 2) * weight[fits]
        return root - target[fits], terms * root[:, None] / 2

    start = np.tile([1.0, 0.0, *[0.5] * len(bends)], (len(rates), 1))
    lower, upper = np.array([-8.0, -4.0, *[0.0] * len(bends)]), np.full(len(terms), 6.0)
    curve: Floats = level * np.exp(least_squares(residuals, start, lower, upper).parameters @ terms)
    return curve
