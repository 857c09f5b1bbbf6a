"""Change gross migration as little as possible so that it gives the observed net migration.

Inflows are multiplied by a factor and outflows divided by it (the plus-minus method), by sex and
cohort. Outflows stay rates, so that a region that loses people loses fewer as it shrinks.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from regiopop_engine.cohort_component.movement import Moves, StepRates, population_shares
from regiopop_engine.cohort_component.network import Network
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
# This share of the people at risk is added to flows, so that a zero flow can still be scaled up.
_EPSILON = 1e-9
_MOST_STEPS = 60


def balanced(flows: Floats, net: Floats) -> Floats:
    """Scale flows[..., i, j] by k[j] / k[i] so that each region has `net`, by Newton's method."""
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
class SeedFlows:
    """How to make initial internal flows for a country that has no data on them."""

    profile: Floats  # [sex, age, 1]
    crude_rate: float
    by_pair: bool
    gravity: Gravity


@dataclass(frozen=True)
class Calibration:
    """Fits migration to the `residual` it leaves unexplained. Arrays are [sex, cohort, region]."""

    grid: Grid
    rates: StepRates
    start: Floats
    exposure: Floats
    residual: Floats
    seed: SeedFlows

    @classmethod
    def of(
        cls, grid: Grid, residuals: pl.DataFrame, schedules: pl.DataFrame, seed: SeedFlows
    ) -> "Calibration":
        residual = pl.col("net_migration") - pl.col("known_migration")
        arrays = grid.cohort_arrays(residuals, "start", "exposure", residual)
        rates = step_rates(grid, schedules, arrays[0, :, 1:])
        return cls(grid, rates, arrays[0], arrays[1], arrays[2], seed)

    def _international(
        self, country: int, as_net: bool, by_region: bool
    ) -> tuple[list[pl.DataFrame], Floats]:
        """A country's calibrated international rows, and what they add to its regions' balances.
        With `by_region`, net migration takes each region's own residual."""
        grid, rates, block = self.grid, self.rates, self.grid.blocks[country]
        exposure = self.exposure[..., block]
        gap = self.residual[..., block].sum(axis=-1, keepdims=True)
        by_size = population_shares(grid, self.start)[block]
        at_risk = exposure.sum(axis=-1, keepdims=True)
        if as_net:
            added = gap * ratio(exposure, at_risk, by_size)
            added = self.residual[..., block] if by_region else added
            numbers = from_cohort_numbers(rates.net_migrants[..., block] + added, grid.step)
            return [country_rows(grid, country, "net_migration", numbers, METHOD)], added

        def total(cells: Floats) -> Floats:
            summed: Floats = cells.sum(axis=-1, keepdims=True)
            return summed

        immigrants, to_world = rates.immigrants[..., block], rates.external_out[..., block]
        into, out = total(immigrants), total(to_world * exposure)
        epsilon = _EPSILON * at_risk
        new_in, new_out = plus_minus(into + epsilon, out + epsilon, into - out + gap)
        new_immigrants = new_in * ratio(immigrants, into, by_size)

        od_rates = [od for od in rates.system if od.origins == block]
        system = Network.from_rates(grid, od_rates, inside=False)
        to_system = system.in_migrants(self.exposure)
        emigration = system.out_rate(self.exposure)[..., block] + to_world
        flows = np.concatenate([to_system, new_out], axis=-1)
        profile = np.where(total(emigration * exposure) > 0, emigration, 1.0)
        new_emigration = profile * ratio(total(flows), total(profile * exposure))
        ends = (*grid.countries, WORLD)
        shares = ratio(flows, total(flows), np.array(ends) == WORLD)[:, :, None]
        rows = partial(country_rows, grid, country, method=METHOD)
        frames = [
            rows("immigration", from_cohort_numbers(new_immigrants, grid.step)),
            rows("emigration", from_cohorts(new_emigration, grid.step)),
            rows("emigration_destinations", from_cohorts(shares, 1), destinations=ends),
        ]
        return frames, new_immigrants - immigrants - (new_emigration - emigration) * exposure

    def _internal(self, country: int, residual: Floats, known_in: Floats) -> Iterator[pl.DataFrame]:
        grid, block = self.grid, self.grid.blocks[country]
        exposure, regions = self.exposure[..., block], grid.regions[block]
        # A pool may exist only for one scenario's rates. Nobody moves through it in the base rates.
        od_rates = [od for od in self.rates.internal if od.origins == block and od.rate.any()]
        # Neither the data nor the stocks show that anyone moves, so no flows are made up.
        if not od_rates and not self.residual[..., block].any():
            return
        internal = Network.from_rates(grid, od_rates, inside=True)
        out: Floats = internal.out_rate(self.exposure)[..., block] * exposure
        into = known_in[..., block]
        # Whatever is left of the nation's residual is no internal migration.
        national = ratio(residual.sum(axis=-1), exposure.sum(axis=-1))[..., None]
        net = into - out + residual - national * exposure

        people, seed = self.start[:, 1:, block], self.seed
        annual = scaled_to(seed.profile, people.sum(axis=-1, keepdims=True), seed.crude_rate)
        usual = cohort_rates(ByAge.even(annual), grid.step) * exposure
        # Small counts have empty cells, which need a little of the model to grow from.
        added = usual * (0.01 if od_rates else 1.0) + _EPSILON
        if any(od.share.shape[2] > 1 for od in od_rates) or (seed.by_pair and not od_rates):
            refuse_too_large(grid, country)
            by_size = seed.gravity.shares(regions, people.sum(axis=(0, 1)))
            flows: Floats = added[..., None] * by_size
            for od in od_rates:
                flows += (od.rate * exposure)[..., None] * od.share
            flows = balanced(flows, net)
            out, shares = flows.sum(axis=-1), destination_shares(flows, by_size)
        else:
            into, out = plus_minus(into + added, out + added, net)
            shares = ratio(into, into.sum(axis=-1, keepdims=True))[:, :, None]
        rows = partial(country_rows, grid, country, method=METHOD)
        yield rows("internal_migration", from_cohorts(ratio(out, exposure), grid.step))
        yield rows("internal_destinations", from_cohorts(shares, 1), destinations=regions)

    def estimates(self, countries: pl.DataFrame) -> Iterator[pl.DataFrame]:
        """The calibrated rows. `countries` says which kinds of migration each may change."""
        known_in = Moves.at(self.grid, self.rates).in_migrants(self.exposure)[0]
        for row in countries.sort("country").iter_rows(named=True):
            country = self.grid.countries.index(row["country"])
            residual = self.residual[..., self.grid.blocks[country]]
            if row["international"]:
                frames, added = self._international(
                    country, row["as_net"], row.get("by_region", False)
                )
                residual = residual - added
                yield from frames
            if row["internal"]:
                yield from self._internal(country, residual, known_in)
