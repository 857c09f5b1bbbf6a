"""Life tables from age-specific mortality rates. Age is the second axis, the last group open."""

import numpy as np

from regiopop_engine.core.grid import Floats, ratio

# Adult death rates rise by about this much per year of age (Greville's constant).
_AGEING_RATE = 0.095
_ADULT_AGE = 15


def _years_lived_by_the_dying(rates: Floats, step: int) -> Floats:
    """The life table's a(x) of closed groups.

    Deaths in a group are taken to follow exp((k - m) t), with k the rate of ageing. To first
    order that is Greville's formula, but it stays inside the group however high m is.
    """
    ages = np.arange(rates.shape[1]).reshape(-1, *[1] * (rates.ndim - 2)) * step
    z = np.minimum(step * (rates - np.where(ages >= _ADULT_AGE, _AGEING_RATE, 0.0)), 700.0)
    flat = np.abs(z) < 1e-3
    safe = np.where(flat, 1.0, z)
    part: Floats = np.where(flat, 0.5 - z / 12, 1 / safe - 1 / np.expm1(safe))
    # Infants die early in their first year, the more so where few of them die.
    part[:, 0] = np.minimum(0.1 + step * rates[:, 0], 0.3)
    return np.minimum(step * part, ratio(np.ones(1), rates, np.inf))


def _closed_groups(rates: Floats, step: int) -> tuple[Floats, Floats]:
    """Per person entering each closed group: the survivors, and the years lived in it."""
    closed = rates[:, :-1]
    lived = step / (1 + (step - _years_lived_by_the_dying(closed, step)) * closed)
    return np.maximum(1 - closed * lived, 0.0), lived


def survivorship(rates: Floats, step: int) -> Floats:
    """The survival ratio of each cohort over a step: the newborn first, then each age group.

    The last closed group and the open one share T(open) / T(open - step).
    """
    survivors, lived = _closed_groups(rates, step)
    last = ratio(survivors[:, -1:], survivors[:, -1:] + rates[:, -1:] * lived[:, -1:])
    middle = survivors[:, :-1] * lived[:, 1:] / lived[:, :-1]
    shares: Floats = np.concatenate([lived[:, :1] / step, middle, last, last], axis=1)
    return shares.clip(max=1.0)


def cohort_death_rates(surviving: Floats) -> Floats:
    """The death rates with which the movement accounts give each cohort these survival ratios.

    Averaging the death rates of two age groups would not do: once the mean passes 2 in a step,
    the accounts give negative survivors.
    """
    rates = 2 * (1 - surviving) / (1 + surviving)
    newborn = np.maximum(surviving[:, 0], 1e-12)
    rates[:, 0] = 2 * (1 - newborn) / newborn
    return rates


def cohort_survivorship(rates: Floats) -> Floats:
    """Each cohort's survival ratio from its death rate: the inverse of `cohort_death_rates`."""
    surviving: Floats = np.maximum(2 - rates, 0.0) / (2 + rates)
    surviving[:, 0] = 2 / (2 + rates[:, 0])
    return surviving


def _dying_before_leaving(surviving: Floats, step: int) -> Floats:
    """Of the people in each closed group, the share who die in it, judged from cohorts alone.

    A group's hazard lies between those of the cohorts that enter and leave it. But the cohort that
    leaves infancy is unlike the next, and the last closed one may share the open cohort's ratio.
    """
    by_cohort = -np.log(np.maximum(surviving, 1e-12))
    hazard = np.sqrt(by_cohort[:, :-2] * by_cohort[:, 1:-1])
    if hazard.shape[1] < 4:
        return (1 - surviving[:, 1:-1]) / 2
    hazard[:, 1] = by_cohort[:, 2] * np.sqrt(
        ratio(by_cohort[:, 2], by_cohort[:, 3], 1.0).clip(1, 2)
    )
    hazard[:, -1] = by_cohort[:, -3] * np.exp(_AGEING_RATE * step / 2)
    # The upper triangle is a sixth of a step older than its group.
    hazard[:, _ADULT_AGE // step :] *= 1 + _AGEING_RATE * step / 6
    dying: Floats = 1 - ratio(hazard, np.expm1(hazard), 1.0)
    # The infants' deaths are what the next group's hazard leaves unexplained.
    dying[:, 0] = 1 - surviving[:, 1] * np.exp(hazard[:, 1] / 2)
    return dying


def lower_shares(surviving: Floats, step: int, rates: Floats | None = None) -> Floats:
    """The share of each cohort's deaths in the lower Lexis triangle, and so at the age reached.

    `rates` are the death rates by age from which the survival ratios come, if they do. Then
    a(x) m(x) of the people in a closed group die before they leave it.
    """
    if rates is None:
        upper = _dying_before_leaving(surviving, step)
    else:
        upper = _years_lived_by_the_dying(rates[:, :-1], step) * rates[:, :-1]
    shares = np.ones_like(surviving)
    shares[:, 1:-1] = 1 - ratio(upper, 1 - surviving[:, 1:-1], 0.5).clip(0, 1)
    return shares


def cohort_life_expectancy(
    closed: Floats, last: Floats, step: int, age: int = 0, lower: Floats | float = 0.0
) -> Floats:
    """Life expectancy from cohort death rates. `last` is that of the last two cohorts.

    A later `age` must begin a closed group, and needs `lower`: the part of the death rate of the
    cohort that reaches it which falls after the birthday. The model results_life_tables does the
    same, and a test holds the two equal.
    """
    alive = np.cumprod(cohort_survivorship(closed), axis=1)
    beyond = np.maximum(ratio(np.ones(1), last, np.inf) - 0.5, 0.0)
    at = age // step
    years: Floats = step * (alive[:, at:].sum(axis=1) + alive[:, -1] * beyond)
    if not age:
        return years
    share = ratio(np.asarray(lower), closed[:, at])
    return ratio(years, alive[:, at] + share * (alive[:, at - 1] - alive[:, at]), np.nan)
