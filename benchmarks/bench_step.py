"""One step of the engine against a dense solve per cohort, on the same rates."""

from functools import partial

import numpy as np
import polars as pl

from benchmarks.measure import best_of
from regiopop_engine.cohort_component.movement import StepRates, project_step
from regiopop_engine.cohort_component.origin_destination import ODRates
from regiopop_engine.core.grid import Floats, Grid

# Regions per country: NUTS 2 of 31 countries, and NUTS 3 of the EU27.
NUTS_2 = [40, 38, 27, 21, 19, 17, 13, 12, 11, 9, 8, 8, 8, 8, 7, 7, 7, 6, 5, 4, 2] + [1] * 10
NUTS_3 = [401, 110, 101, 73, 59, 52, 44, 42, 40, 35, 28, 25, 21, 21, 20, 19, 14, 12, 11, 10]
NUTS_3 += [8, 8, 6, 5, 2, 1, 1]


def system(sizes: list[int], step: int, flows: str) -> tuple[Grid, Floats, StepRates]:
    """Each year 1.5% move to another NUTS 2 region, 3% to a NUTS 3 one, and 0.4% to a country."""
    inside = 0.015 if sizes == NUTS_2 else 0.03
    random = np.random.default_rng(0).uniform
    countries = np.repeat([f"C{number:02}" for number in range(len(sizes))], sizes)
    regions = pl.DataFrame(
        {"region": [f"R{n:05}" for n in range(sum(sizes))], "country": countries}
    )
    grid = Grid.of(regions, step, 100)
    ages = np.arange(len(grid.ages) + 1)[:, None] * step
    shape = (2, len(ages), sum(sizes))
    moving = step * (0.5 + 2.5 * np.exp(-(((ages - 25) / 10) ** 2))) * random(0.5, 1.5, shape)

    def shares(*lengths: int) -> Floats:
        values = random(size=(2, *lengths))
        summed: Floats = values / values.sum(axis=-1, keepdims=True)
        return summed

    internal, abroad = [], []
    for end, size in zip(np.cumsum(sizes), sizes, strict=True):
        origins = slice(end - size, end)
        by = {"full": (len(ages), size), "factorised": (1, size), "pooled": (len(ages), 1)}[flows]
        internal.append(ODRates(origins, inside * moving[..., origins], shares(*by, size)))
        abroad.append(ODRates(origins, 0.004 * moving[..., origins], shares(1, 1, len(sizes))))
    rates = StepRates(
        death=step * np.minimum(1e-4 * np.exp(0.08 * ages), 0.25) * random(0.8, 1.2, shape),
        fertility=step * 0.05 * ((ages > 15) & (ages < 50)) * random(0.8, 1.2, shape[1:]),
        male_share=np.full(shape[2], 0.512),
        internal=internal,
        system=abroad,
        system_arrival=np.tile(1 / np.repeat(sizes, sizes), (2, 1, 1)),
        external_out=0.002 * moving,
        immigrants=5 * moving,
        net_migrants=np.zeros(shape),
    )
    return grid, random(500, 5000, (2, len(grid.ages), shape[2])), rates


def dense_step(grid: Grid, population: Floats, rates: StepRates) -> Floats:
    """The cohorts at the step's end: fill I + M/2 over all regions, and solve."""
    end = np.zeros_like(rates.death)

    def solve(sex: int, cohort: int, start: Floats, births: Floats | float) -> None:
        def matrix(od: ODRates) -> Floats:
            share = od.share[sex, min(cohort, od.share.shape[1] - 1)]
            result: Floats = od.rate[sex, cohort, :, None] * share / 2
            return result

        half = np.concatenate([matrix(od) for od in rates.system]).take(grid.country_of, 1)
        half *= -rates.system_arrival[sex]
        for od in rates.internal:
            half[od.origins, od.origins] -= matrix(od)
        exits = (rates.death[sex, cohort] + rates.external_out[sex, cohort]) / 2 - half.sum(axis=1)
        half[np.diag_indices_from(half)] += 1 + exits
        known = 2 * start - start @ half + births + rates.immigrants[sex, cohort]
        end[sex, cohort] = np.linalg.solve(half.T, known)

    for sex, age in np.ndindex(population.shape[:2]):
        solve(sex, age + 1, population[sex, age], 0.0)
    born = (rates.fertility[1:] * (population[0] + end[0, 1:]) / 2).sum(axis=0)
    for sex, share in enumerate([1 - rates.male_share, rates.male_share]):
        solve(sex, 0, np.zeros_like(born), born * share)
    return end


def main() -> None:
    for sizes, step, flows, bar in [
        (NUTS_2, 5, "full", 15),
        (NUTS_3, 1, "full", 40),
        (NUTS_3, 1, "factorised", 100),
        (NUTS_3, 1, "pooled", 100),
    ]:
        inputs = system(sizes, step, flows)
        dense, expected = best_of(2 if step == 1 else 30, partial(dense_step, *inputs))
        ours, accounts = best_of(10 if step == 1 else 30, partial(project_step, *inputs))
        np.testing.assert_allclose(accounts.end, expected, rtol=1e-10)
        print(
            f"  {sum(sizes):,} regions, step {step}, {flows} flows: {ours * 1000:.1f} ms against "
            f"{dense * 1000:,.0f}, {dense / ours:.0f} times as fast (bar: {bar})"
        )
