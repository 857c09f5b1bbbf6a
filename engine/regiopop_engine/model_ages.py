"""Model age patterns, for figures that come without ages. Only their shape matters."""

import numpy as np
import polars as pl

from regiopop_engine.grid import FEMALE, SEXES, Floats

OLDEST = 130


def rogers_castro(
    ages: Floats, a1: float, alpha1: float, a2: float, alpha2: float, mu2: float, lambda2: float,
    c: float,
) -> Floats:  # fmt: skip
    """The seven-parameter migration schedule at exact ages (United Nations 1992, Annex II)."""
    labour = a2 * np.exp(-alpha2 * (ages - mu2) - np.exp(-lambda2 * (ages - mu2)))
    rates: Floats = a1 * np.exp(-alpha1 * ages) + labour + c
    return rates


def _fertility(ages: Floats) -> Floats:
    """A bell around age 30.5 with a standard deviation of 5.5 years, as in today's Europe."""
    bell: Floats = np.exp(-0.5 * ((ages - 30.5) / 5.5) ** 2) * ((ages > 12) & (ages < 55))
    return np.asarray(bell / bell.sum())


def _mortality(ages: Floats, sex: int) -> Floats:
    """Infant deaths, a constant and a logistic rise: life expectancies near 83 and 78."""
    infant, constant, level, slope = (
        (0.0030, 0.0001, 4.0e-6, 0.114) if sex == FEMALE else (0.0036, 0.0002, 2.2e-5, 0.100)
    )
    senescent = level * np.exp(slope * ages)
    rates: Floats = infant * (ages < 1) + constant + senescent / (1 + senescent)
    return rates


def model_patterns(migration: pl.DataFrame) -> pl.DataFrame:
    """Pattern, sex, single age and value, given a row of Rogers-Castro parameters for each sex.

    The pattern `population` is the stationary population of the pattern `mortality`.
    """
    middle = np.arange(OLDEST + 1) + 0.5
    parameters = ("a1", "alpha1", "a2", "alpha2", "mu2", "lambda2", "c")
    frames = []
    for index, sex in enumerate(SEXES):
        mortality = _mortality(middle, index)
        row = migration.filter(pl.col("sex") == sex).select(parameters).row(0)
        patterns = {
            "population": np.exp(mortality / 2 - np.cumsum(mortality)),
            "mortality": mortality,
            "fertility": _fertility(middle),
            "migration": rogers_castro(middle, *row),
        }
        frames += [
            pl.DataFrame(
                {"pattern": name, "sex": sex, "age": middle.astype(np.int32), "value": values}
            )
            for name, values in patterns.items()
        ]
    return pl.concat(frames)
