"""Origin-destination rates, kept as out-migration rate × destination shares to save memory."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regiopop_engine.core.cohorts import ByAge, cohort_rates, rate_triangles
from regiopop_engine.core.grid import Floats


@dataclass(frozen=True)
class ODRates:
    """Moves out of one country's regions at `rate[sex, cohort, origin] × share`.

    `share` is [sex, cohort, origin, destination], with length 1 along the cohorts or the
    origins where it does not vary with them. A pool is a share that is the same for all origins.
    """

    origins: slice
    rate: Floats
    share: Floats

    @cached_property
    def total_share(self) -> Floats:
        total: Floats = self.share.sum(axis=-1)
        return total


def from_matrix(origins: slice, rates: ByAge, step: int) -> ODRates:
    """Convert annual rates [sex, age, origin, destination] to a step's rates by cohort."""
    matrix = cohort_rates(rates, step)
    return ODRates(origins, np.ones(matrix.shape[:-1]), matrix)


def from_shares(origins: slice, rates: ByAge, shares: ByAge, step: int) -> list[ODRates]:
    """Convert annual out-migration rates and their destination shares to a step's, by cohort.

    `rates` is [sex, age, origin], and `shares` is [sex, age or 1, origin or 1, destination].
    """
    if shares.value.shape[1] == 1:
        return [ODRates(origins, cohort_rates(rates, step), shares.value)]
    # In each Lexis triangle, movers follow the shares of the age group that they are in then.
    od_rates = [
        ODRates(origins, rate, 2 * share)
        for rate, share in zip(rate_triangles(rates, step), shares.triangles(), strict=True)
    ]
    if shares.value.shape[2] == 1:
        return od_rates
    upper, lower = (od.rate[..., None] * od.share for od in od_rates)
    return [ODRates(origins, np.ones(upper.shape[:-1]), upper + lower)]
