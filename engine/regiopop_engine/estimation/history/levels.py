"""What lasts of past net migration, and how far that forecast has missed in the area's own past."""

from dataclasses import dataclass

import numpy as np

from regiopop_engine.core.grid import Floats, ratio
from regiopop_engine.estimation.history.series import PERIOD, Series

# A year's net migration varies by chance as if 5% came and 5% went, and all moved in twos.
CHANCE = 0.2
# The variance of a normal variable is this many times its mean absolute value squared.
_BY_ABSOLUTE = np.pi / 2
# The weight of a year halves in so many years, for the recent and for the usual national rate.
_RECENT_YEARS, _USUAL_YEARS = 1, 15
# Countries' usual rates lie about this far from zero.
_USUAL_SPREAD = 0.005


@dataclass(frozen=True)
class Constants:
    """`make bench ONLY=league` chooses these, leaving out one country at a time."""

    # The share of a region's underlying rate that lasts for five years.
    persistence: float = 0.9
    # The variance of what passes within five years, as a share of that of what lasts.
    passing: float = 0.2
    # The weight of a country's recent rate, against its usual one.
    recent: float = 0.6
    # The variance of a country's usual rate is this, times that of a year's change, over the years.
    swings: float = 5.0


def filtered(
    rates: Floats, people: Floats, years: Floats, typical: Floats | float, constants: Constants
) -> Floats:
    """The underlying value of `rates[interval, …]` at their end, by a Kalman filter.

    It follows an AR(1) process whose mean absolute value is `typical`. So a large area's last
    rates are believed, while a small one's are averaged over its past and drawn towards zero.
    """
    lasting = _BY_ABSOLUTE * np.square(typical)
    state, variance = np.zeros_like(rates[0]), lasting + np.zeros_like(rates[0])
    for rate, size, length in zip(rates, people, years, strict=True):
        carried = constants.persistence ** (length / PERIOD)
        variance = carried**2 * variance + (1 - carried**2) * lasting
        noise = (CHANCE / np.maximum(size, 0.5) + constants.passing * PERIOD * lasting) / length
        gain = variance / (variance + noise)
        state = carried * state + gain * (rate - carried * state)
        variance = variance * (1 - gain)
    return np.asarray(state)


def mean_between(series: Series, rates: Floats, first: float, last: float) -> Floats:
    return np.asarray(np.average(rates, axis=0, weights=series.years_in(first, last)))


def regional_level(series: Series, constants: Constants) -> Floats:
    """The forecast of each region's annual net migration rate, less its country's."""
    end = series.last_years[-1]
    spans = [(last - PERIOD, last) for last in (end, end - PERIOD)]
    means = [mean_between(series, series.regional, *s) for s in spans if series.years_in(*s).any()]
    lengths = series.last_years - series.first_years
    return filtered(series.regional, series.people, lengths, np.abs(means).mean(), constants)


def _trust_in_mean(series: Series, constants: Constants) -> float:
    """A few years that swing may all be one boom, so their mean says little of what is usual."""
    if len(series.national) < 2:
        return 1.0
    middles = (series.first_years + series.last_years) / 2
    changes = np.mean(np.diff(series.national) ** 2 / np.diff(middles))
    variance = constants.swings * changes / (series.last_years - series.first_years).sum()
    return float(_USUAL_SPREAD**2 / (_USUAL_SPREAD**2 + variance))


def national_level(series: Series, constants: Constants) -> float:
    """The recent rate, damped towards the usual one. A steady rate is not damped at all."""
    ago = series.last_years[-1] - np.array([series.last_years, series.first_years])
    recent, usual = (
        np.average(series.national, weights=np.subtract(*0.5 ** (ago / half_life)))
        for half_life in (_RECENT_YEARS, _USUAL_YEARS)
    )
    usual *= _trust_in_mean(series, constants)
    return float(constants.recent * recent + (1 - constants.recent) * usual)


def past_errors(series: Series, constants: Constants) -> tuple[Floats, Floats]:
    """The errors [trial] and [trial, region] of the national and the regional rate, had they been
    forecast five, ten and fifteen years ago for the five years that followed."""
    ends = series.last_years
    wanted = ends[-1] - PERIOD * np.arange(1, 4)
    earlier = ends[:-1][ends[:-1] - series.first_years[0] >= 2]
    cuts = earlier
    if len(earlier):
        cuts = np.unique(earlier[np.abs(earlier - wanted[:, None]).argmin(axis=1)])
    national, regional = [], []
    for cut in cuts:
        known, following = series.until(cut), series.first_years[ends > cut][0]
        span = following, following + PERIOD
        national.append(
            mean_between(series, series.national, *span) - national_level(known, constants)
        )
        regional.append(
            mean_between(series, series.regional, *span) - regional_level(known, constants)
        )
    return np.array(national), np.reshape(regional, (len(cuts), series.rates.shape[1]))


def by_size(errors: Floats, people: Floats) -> Floats:
    """The mean absolute error [region] as a function of size, a √(1 + b / people).

    It is the likeliest for `errors[trial, region]` under a Laplace distribution.
    """
    shapes = np.sqrt(1 + np.geomspace(300, 300_000, 13)[:, None] / np.maximum(people, 1))
    scales = ratio(np.abs(errors).mean(axis=0), shapes).mean(axis=1, keepdims=True) + 1e-12
    fitted = scales * shapes
    return np.asarray(fitted[np.log(fitted).sum(axis=1).argmin()])
