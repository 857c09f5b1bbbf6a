"""Borrow finer ages from another year (Kupiszewska & Bijak 2008, sections 3.2 and 3.7)."""

import numpy as np

from regiopop_engine.core.grid import Floats, Ints
from regiopop_engine.demography.interpolation import moved
from regiopop_engine.estimation.harmonising.ipf import Fit

FARTHEST = 10
# Another year is a donor only if it has clearly more age groups.
_FINER = 1.5


def donors(fits: dict[int, Fit], year: int, base_year: int) -> Ints:
    """Each region's nearest year with finer ages, or 0. No donor is after both year and base."""
    own = fits[year].groups
    chosen = np.zeros(len(own), dtype=np.int64)
    others = [y for y in fits if 0 < abs(y - year) <= FARTHEST and y <= max(year, base_year)]
    for other in sorted(others, key=lambda y: (abs(y - year), y), reverse=True):
        complete = (fits[other].method >= 0).all(axis=(0, 1))
        chosen[complete & (fits[other].groups > _FINER * own)] = other
    return np.where((fits[year].method >= 0).any(axis=(0, 1)), chosen, 0)


def aged(stock: Floats, model: Floats, years: int) -> Floats:
    """A stock `years` later, or earlier, if its cohorts thin out as the model's do."""
    return moved(stock / model, years)[0] * model
