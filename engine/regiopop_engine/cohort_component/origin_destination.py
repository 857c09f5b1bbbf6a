"""Migration rates kept as rate of leaving × share of destinations, so that they stay small."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regiopop_engine.core.cohorts import ByAge, cohort_rates, rate_triangles
from regiopop_engine.core.grid import Floats


@dataclass(frozen=True)
class Route:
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

    @cached_property
    def leaving(self) -> Floats:
        """[sex, cohort, origin]: the rate to all destinations together."""
        return self.rate * self.total_share

    def towards(self, destinations: slice) -> "Route":
        return Route(self.origins, self.rate, self.share[..., destinations])


def leaving(routes: Sequence[Route], like: Floats) -> Floats:
    """[sex, cohort, region]"""
    total = np.zeros_like(like)
    for route in routes:
        total[..., route.origins] += route.leaving
    return total


def matrix_route(origins: slice, rates: ByAge, step: int) -> Route:
    """From annual rates [sex, age, origin, destination]."""
    matrix = cohort_rates(rates, step)
    return Route(origins, np.ones(matrix.shape[:-1]), matrix)


def shared_routes(origins: slice, rates: ByAge, shares: ByAge, step: int) -> list[Route]:
    """From annual rates [sex, age, origin] and shares [sex, age or 1, origin or 1, destination]."""
    if shares.value.shape[1] == 1:
        return [Route(origins, cohort_rates(rates, step), shares.value)]
    # Each triangle's movers follow the shares of the age group that they are in at the time.
    routes = [
        Route(origins, rate, 2 * share)
        for rate, share in zip(rate_triangles(rates, step), shares.triangles(), strict=True)
    ]
    if shares.value.shape[2] == 1:
        return routes
    upper, lower = (route.rate[..., None] * route.share for route in routes)
    return [Route(origins, np.ones(upper.shape[:-1]), upper + lower)]
