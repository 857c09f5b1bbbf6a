"""Change gross migration as little as makes the accounts give the observed net migration.

Inflows are multiplied by a factor and outflows divided by it (the plus-minus method), by sex and
cohort. Outflows stay rates, so that a region that loses people loses fewer as it shrinks.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.movement import StepRates, arrivals, population_shares
from regiopop_engine.cohort_component.network import Network
from regiopop_engine.cohort_component.origin_destination import leaving
from regiopop_engine.core.cohorts import ByAge, cohort_rates
from regiopop_engine.core.grid import WORLD, Floats, Grid, ratio
from regiopop_engine.core.ipf import plus_minus
from regiopop_engine.demography.rogers_castro import scaled_to
from regiopop_engine.estimation.migration.matrix import (
    Gravity,
    destination_shares,
    refuse_too_large,
)
from regiopop_engine.estimation.schedule_rows import (
    country_rows,
    from_cohort_numbers,
    from_cohorts,
    step_rates,
)

METHOD = "calibrated"
# As a share of the people at risk: a flow so small that it only shows where a needed one goes.
_TRACE = 1e-9
_MOST_STEPS = 60


def balanced(flows: Floats, net: Floats) -> Floats:
    """flows[..., i, j] × k[j] / k[i], with the k that gives each region `net`, by Newton's method."""
    identity, result = np.eye(flows.shape[-1]), flows.copy()
    for _ in range(_MOST_STEPS):
        into, out = result.sum(axis=-2), result.sum(axis=-1)
        lack = net - into + out
        if np.all(np.abs(lack) <= 1e-9 * (into + out + 1)):
            break
        slopes = identity * ((into + out) * (1 + 1e-12) + 1e-12)[..., None]
        slopes -= result + result.swapaxes(-1, -2)
        change = np.linalg.solve(slopes, lack[..., None])[..., 0]
        change -= np.median(change, axis=-1, keepdims=True)
        factor = np.exp(change / np.abs(change).max(axis=-1, keepdims=True).clip(min=1))
        result *= factor[..., None, :] / factor[..., None]
    return result


@dataclass(frozen=True)
class Prior:
    """The internal flows of a country that has no data on them."""

    pattern: Floats  # [sex, age, 1]
    crude_rate: float
    by_pair: bool
    gravity: Gravity


@dataclass(frozen=True)
class Calibration:
    """Arrays are [sex, cohort, region], over a step."""

    grid: Grid
    rates: StepRates
    start: Floats
    exposure: Floats
    residual: Floats
    prior: Prior

    @classmethod
    def of(
        cls, grid: Grid, residuals: pl.DataFrame, schedules: pl.DataFrame, prior: Prior
    ) -> "Calibration":
        residual = pl.col("net_migration") - pl.col("known_migration")
        arrays = grid.cohort_arrays(residuals, "start", "exposure", residual)
        rates = step_rates(grid, schedules, arrays[0, :, 1:])
        return cls(grid, rates, arrays[0], arrays[1], arrays[2], prior)

    def _international(self, country: int, as_net: bool) -> tuple[list[pl.DataFrame], Floats]:
        """The rows, and what they add to each region's net migration."""
        grid, rates, block = self.grid, self.rates, self.grid.blocks[country]
        exposure = self.exposure[..., block]
        gap = self.residual[..., block].sum(axis=-1, keepdims=True)
        settling = population_shares(grid, self.start)[block]
        at_risk = exposure.sum(axis=-1, keepdims=True)
        if as_net:
            added = gap * ratio(exposure, at_risk, settling)
            numbers = from_cohort_numbers(rates.net_migrants[..., block] + added, grid.step)
            return [country_rows(grid, country, "net_migration", numbers, METHOD)], added

        def total(cells: Floats) -> Floats:
            summed: Floats = cells.sum(axis=-1, keepdims=True)
            return summed

        immigrants, to_world = rates.immigrants[..., block], rates.external_out[..., block]
        into, out = total(immigrants), total(to_world * exposure)
        trace = _TRACE * at_risk
        new_in, new_out = plus_minus(into + trace, out + trace, into - out + gap)
        new_immigrants = new_in * ratio(immigrants, into, settling)

        routes = [route for route in rates.system if route.origins == block]
        to_system = Network.of_routes(grid, routes, inside=False).arrivals(self.exposure)
        emigration = leaving(routes, self.exposure)[..., block] + to_world
        flows = np.concatenate([to_system, new_out], axis=-1)
        pattern = np.where(total(emigration * exposure) > 0, emigration, 1.0)
        new_emigration = pattern * ratio(total(flows), total(pattern * exposure))
        ends = (*grid.countries, WORLD)
        shares = ratio(flows, total(flows), np.array(ends) == WORLD)[:, :, None]
        frames = [
            country_rows(
                grid, country, "immigration", from_cohort_numbers(new_immigrants, grid.step), METHOD
            ),
            country_rows(
                grid, country, "emigration", from_cohorts(new_emigration, grid.step), METHOD
            ),
            country_rows(
                grid, country, "emigration_destinations", from_cohorts(shares, 1), METHOD, ends
            ),
        ]
        return frames, new_immigrants - immigrants - (new_emigration - emigration) * exposure

    def _internal(self, country: int, residual: Floats, known_in: Floats) -> Iterator[pl.DataFrame]:
        grid, block = self.grid, self.grid.blocks[country]
        exposure, regions = self.exposure[..., block], grid.regions[block]
        routes = [route for route in self.rates.internal if route.origins == block]
        out: Floats = leaving(routes, self.exposure)[..., block] * exposure
        into = known_in[..., block]
        # Whatever is left of the nation's residual is no internal migration.
        national = ratio(residual.sum(axis=-1), exposure.sum(axis=-1))[..., None]
        net = into - out + residual - national * exposure

        people, prior = self.start[:, 1:, block], self.prior
        annual = scaled_to(prior.pattern, people.sum(axis=-1, keepdims=True), prior.crude_rate)
        usual = cohort_rates(ByAge.even(annual), grid.step) * exposure
        # Small counts have empty cells, which need a little of the model to grow from.
        added = usual * (0.01 if routes else 1.0) + _TRACE
        if any(route.share.shape[2] > 1 for route in routes) or (prior.by_pair and not routes):
            refuse_too_large(grid, country)
            by_size = prior.gravity.shares(regions, people.sum(axis=(0, 1)))
            flows: Floats = added[..., None] * by_size
            for route in routes:
                flows += (route.rate * exposure)[..., None] * route.share
            flows = balanced(flows, net)
            out, shares = flows.sum(axis=-1), destination_shares(flows, by_size)
        else:
            into, out = plus_minus(into + added, out + added, net)
            shares = ratio(into, into.sum(axis=-1, keepdims=True))[:, :, None]
        rates = from_cohorts(ratio(out, exposure), grid.step)
        yield country_rows(grid, country, "internal_migration", rates, METHOD)
        yield country_rows(
            grid, country, "internal_destinations", from_cohorts(shares, 1), METHOD, regions
        )

    def estimates(self, countries: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """`countries` has country, and whether to change its internal and international migration."""
        known_in = arrivals(self.grid, self.rates, self.exposure)[0]
        for row in countries.sort("country").iter_rows(named=True):
            country = self.grid.countries.index(row["country"])
            residual = self.residual[..., self.grid.blocks[country]]
            if row["international"]:
                frames, added = self._international(country, row["as_net"])
                residual = residual - added
                yield from frames
            if row["internal"]:
                yield from self._internal(country, residual, known_in)
