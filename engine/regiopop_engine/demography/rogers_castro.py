"""Model migration schedules (Rogers & Castro 1981, as in United Nations 1992, Annex II).

Seven parameters give childhood, the labour peak and a constant. Nine add a rise in old age,
eleven a retirement peak instead, and thirteen a student peak as well as that rise. Parameters
are the last axis, in the order of `PARAMETERS[count]`.
"""

import numpy as np

from regiopop_engine.core.grid import Floats, Ints, ratio
from regiopop_engine.core.least_squares import Fits, Residuals, least_squares

# Each parameter's start and bounds in a fit, for a schedule whose mean is 0.01.
_TERMS: dict[str, dict[str, tuple[float, float, float]]] = {
    "childhood": {"a1": (0.02, 0, 0.3), "alpha1": (0.1, 0.01, 0.6)},
    "labour": {
        "a2": (0.06, 0, 0.6),
        "alpha2": (0.11, 0.02, 0.5),
        "mu2": (21, 13, 34),
        "lambda2": (0.4, 0.08, 2),
    },
    "constant": {"c": (0.003, 0, 0.02)},
    "retirement": {
        "a3": (0.003, 0, 0.1),
        "alpha3": (0.2, 0.05, 1),
        "mu3": (63, 52, 72),
        "lambda3": (0.3, 0.05, 1),
    },
    "old_age": {"a4": (0.002, 0, 0.1), "lambda4": (0.06, 0.02, 0.2)},
    "student": {
        "a5": (0.02, 0, 0.6),
        "alpha5": (0.8, 0.3, 2.5),
        "mu5": (19, 16, 22),
        "lambda5": (1.2, 0.6, 3),
    },
}
_BASIC = ("childhood", "labour", "constant")
_FAMILIES = {
    7: _BASIC,
    9: (*_BASIC, "old_age"),
    11: (*_BASIC, "retirement"),
    13: (*_BASIC, "old_age", "student"),
}
PARAMETERS = {
    n: [name for term in terms for name in _TERMS[term]] for n, terms in _FAMILIES.items()
}
# a4 is the rise's height at this age, so that it is of the same order as the other heights.
_OLD = 90
_MEAN = 0.01


def usual_parameters() -> dict[str, float]:
    """The seven basic parameters, at the values from which a fit starts."""
    return {name: float(each[0]) for term in _BASIC for name, each in _TERMS[term].items()}


def _with_slopes(ages: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """The schedule [..., age], and its derivatives [..., parameter, age]."""
    slopes = np.empty((*parameters.shape, len(ages)))
    total, at = np.zeros((*parameters.shape[:-1], len(ages))), 0
    for term in _FAMILIES[parameters.shape[-1]]:
        height, *shape = (parameters[..., at + k, None] for k in range(len(_TERMS[term])))
        if term == "constant":
            unit, parts = np.ones(len(ages)), []
        elif len(shape) == 1:
            distance = -ages if term == "childhood" else ages - _OLD
            unit, parts = np.exp(shape[0] * distance), [distance]
        else:
            alpha, mu, lambda_ = shape
            since = ages - mu
            # Far below the peak the curve is zero anyway, and the cap keeps it from overflowing.
            ascent = np.exp(np.minimum(-lambda_ * since, 5.5))
            unit = np.exp(-alpha * since - ascent)
            parts = [-since, alpha - lambda_ * ascent, since * ascent]
        value = height * unit
        total += value
        slopes[..., at, :] = unit
        for offset, part in enumerate(parts, at + 1):
            np.multiply(value, part, out=slopes[..., offset, :])
        at += 1 + len(shape)
    return total, slopes


def schedule(ages: Floats, parameters: Floats) -> Floats:
    """The migration rates [..., age] that the parameters give at these exact ages."""
    return _with_slopes(ages, parameters)[0]


def problem(
    ages: Floats, rates: Floats, weights: Floats, count: int
) -> tuple[Residuals, Floats, Floats, Floats]:
    """The residuals, start and bounds of fits to `rates[fit, age]` with a mean of about 0.01."""
    table = np.array([each for term in _FAMILIES[count] for each in _TERMS[term].values()])
    root = np.sqrt(weights)

    def residuals(parameters: Floats, fits: Ints) -> tuple[Floats, Floats]:
        curve, slopes = _with_slopes(ages, parameters)
        slopes *= root[fits, None]
        return (curve - rates[fits]) * root[fits], slopes

    return residuals, np.tile(table[:, 0], (len(rates), 1)), table[:, 1], table[:, 2]


def best_fits(residuals: Residuals, start: Floats, lower: Floats, upper: Floats) -> Fits:
    """Fit the curves. A student peak vanishes if it starts at the wrong age, so two are tried."""
    if "mu5" not in (names := PARAMETERS[start.shape[1]]):
        return least_squares(residuals, start, lower, upper)
    early, late = (
        least_squares(residuals, np.where(np.array(names) == "mu5", age, start), lower, upper)
        for age in (17, 21)
    )
    parameters = np.where((early.loss <= late.loss)[:, None], early.parameters, late.parameters)
    return Fits(parameters, np.minimum(early.loss, late.loss))


def fit(ages: Floats, rates: Floats, weights: Floats, count: int) -> Floats:
    """Parameters [fit, parameter] by weighted least squares, for rates [fit, age] of any level."""
    used = weights > 0
    level = ratio((rates * used).sum(axis=1), used.sum(axis=1))[:, None] / _MEAN
    weights = ratio(weights, weights.mean(axis=1, keepdims=True))
    parameters = best_fits(*problem(ages, ratio(rates, level), weights, count)).parameters
    is_height = [name[0] in "ac" and "alpha" not in name for name in PARAMETERS[count]]
    return parameters * np.where(is_height, level, 1.0)


def scaled_to(rates: Floats, population: Floats, crude_rate: float | Floats) -> Floats:
    """The schedule at the level that gives a population that crude rate (table A.1).

    Sex and age are the first two axes.
    """
    people = population.sum(axis=(0, 1))
    return rates * ratio(crude_rate * people, (rates * population).sum(axis=(0, 1)))


def usual_ages(ages: Floats, exposure: Floats) -> Floats:
    """Each cohort's share of its region's migrants, on the model schedule at these exact ages."""
    parameters = np.array(list(usual_parameters().values()))
    movers = schedule(ages, parameters)[:, None] * exposure
    return ratio(movers, movers.sum(axis=(0, 1)))
