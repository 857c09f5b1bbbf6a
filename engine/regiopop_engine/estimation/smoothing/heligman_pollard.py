"""Heligman & Pollard's (1980) law of mortality, fitted to many schedules at once.

The odds of dying at age x are A^((x + B)^C) + D exp(-E (ln x - ln F)²) + G H^x. A fit works on the
logarithms of the eight parameters, with G taken at age 70 so that it says little of H.
"""

import numpy as np

from regiopop_engine.core.grid import Floats, Ints, ratio
from regiopop_engine.core.least_squares import Residuals, least_squares

# Each parameter's start and bounds.
_TABLE = np.log(
    [
        (5e-4, 1e-6, 0.3),
        (0.02, 1e-3, 1.0),
        (0.11, 0.03, 0.6),
        (3e-4, 1e-6, 0.05),
        (6.0, 1.0, 30.0),
        (22.0, 16.0, 35.0),
        (0.02, 1e-5, 2.0),
        (1.11, 1.02, 1.2),
    ]
)
_OLD = 70


def _odds(ages: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """[fit, age], and the derivatives [fit, parameter, age]."""
    a, b, c, d, e, f, g, h = parameters.T[..., None]
    shift, power, narrowness = np.exp(b), np.exp(c), np.exp(e)
    age = np.log(ages + shift)
    exponent = np.exp(power * age)
    away = np.log(np.maximum(ages, 1e-3)) - f
    slopes = np.empty((*parameters.shape, len(ages)))
    child = np.exp(a * exponent)
    hump = np.exp(d - narrowness * away**2, out=slopes[:, 3])
    senescence = np.exp(g + h * (ages - _OLD), out=slopes[:, 6])
    falling = np.multiply(child, exponent, out=slopes[:, 0]) * (a * power)
    np.multiply(falling, shift / (ages + shift), out=slopes[:, 1])
    np.multiply(falling, age, out=slopes[:, 2])
    np.multiply(hump, 2 * narrowness * away, out=slopes[:, 5])
    np.multiply(slopes[:, 5], -away / 2, out=slopes[:, 4])
    np.multiply(senescence, ages - _OLD, out=slopes[:, 7])
    return child + hump + senescence, slopes


def probabilities(ages: Floats, parameters: Floats) -> Floats:
    odds = _odds(ages, parameters)[0]
    return odds / (1 + odds)


def problem(
    ages: Floats, observed: Floats, people: Floats
) -> tuple[Residuals, Floats, Floats, Floats]:
    """The residuals, start and bounds. Square roots give each count the same variance."""
    weight, target = np.sqrt(people), np.sqrt(observed * people)

    def residuals(parameters: Floats, fits: Ints) -> tuple[Floats, Floats]:
        odds, slopes = _odds(ages, parameters)
        root = np.sqrt(odds / (1 + odds)) * weight[fits]
        slopes *= (root / (2 * odds * (1 + odds)))[:, None]
        return root - target[fits], slopes

    start = np.tile(_TABLE[:, 0], (len(observed), 1))
    expected = (probabilities(ages, start[:1]) * people).sum(axis=1)
    level = np.log(ratio((observed * people).sum(axis=1), expected, 1.0).clip(1e-3, 1e3))
    start[:, [0, 3, 6]] += level[:, None]
    return residuals, start, _TABLE[:, 1], _TABLE[:, 2]


def heligman_pollard(ages: Floats, observed: Floats, people: Floats) -> Floats:
    """The fitted probabilities [fit, age]."""
    return probabilities(ages, least_squares(*problem(ages, observed, people)).parameters)
