"""Stable populations on a life table that is not our model's, whose rates are therefore known."""

import numpy as np
from scipy.optimize import brentq

# Coale and Demeny's West table for women with a life expectancy of 50: L(x) / 5, from 0-4 to 100+.
WEST = np.array(
    [
        *(0.8552, 0.8091, 0.7935, 0.7780, 0.7580, 0.7347, 0.7090, 0.6812, 0.6512, 0.6186, 0.5801),
        *(0.5320, 0.4704, 0.3923, 0.2988, 0.1968, 0.1026, 0.0389, 0.0090, 0.0010, 0.0),
    ]
)
MIDDLES = 5 * np.arange(len(WEST)) + 2.5
# The shares of births at the ages 15-19 to 45-49.
SHARES = np.pad([0.14, 0.25, 0.24, 0.18, 0.12, 0.05, 0.02], (3, 11))


def growth(tfr):
    """The root of Lotka's equation, if half of the children are girls."""
    return brentq(lambda r: (tfr / 2 * SHARES * WEST * np.exp(-r * MIDDLES)).sum() - 1, -0.1, 0.1)


def births(tfr, year):
    """A year's births of both sexes, at its start."""
    return 20_000 * np.exp(growth(tfr) * (year - 2020))


def people(tfr, year, open_age=100):
    """One sex, by five-year age group."""
    groups = births(tfr, year) / 2 * 5 * WEST * np.exp(-growth(tfr) * MIDDLES)
    return np.add.reduceat(groups, np.arange(open_age // 5 + 1))
