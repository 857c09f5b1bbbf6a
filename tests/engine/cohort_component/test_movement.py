from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dense import dense_step
from regiopop_engine.cohort_component.movement import StepRates, project_step
from regiopop_engine.cohort_component.origin_destination import ODRates
from regiopop_engine.core.grid import Grid


def random_system(seed, step, size=0.3):
    """A grid, its people, its rates, and the same moves as one dense matrix."""
    rng = np.random.default_rng(seed)
    sizes = [1, *rng.integers(1, 6, rng.integers(1, 4))]
    regions = [(f"C{c}R{r}", f"C{c}") for c, n in enumerate(sizes) for r in range(n)]
    frame = pl.DataFrame(regions, schema=["region", "country"], orient="row")
    grid = Grid.of(frame, step, step * int(rng.integers(2, 12)))
    shape = (2, len(grid.ages) + 1, len(regions))

    def sparse(*shape):
        return rng.random(shape) * (rng.random(shape) > 0.2)

    def shares(origins, destinations):
        cohorts, origins = rng.choice([1, shape[1]]), rng.choice([1, origins])
        return sparse(2, cohorts, origins, destinations) / destinations

    arrival = rng.random((2, 1, len(regions))) + 0.01
    arrival /= grid.by_country(arrival)[..., grid.country_of]
    internal, system, moves = [], [], np.zeros((*shape, len(regions)))
    for country, (block, n) in enumerate(zip(grid.blocks, sizes, strict=True)):
        inside = ODRates(block, size * sparse(*shape[:2], n), shares(n, n))
        abroad = ODRates(block, size * sparse(*shape[:2], n), shares(n, len(sizes)))
        abroad.share[..., country] = 0
        internal.append(inside)
        system.append(abroad)
        moves[:, :, block, block] += inside.rate[..., None] * inside.share
        to_countries = abroad.rate[..., None] * abroad.share
        moves[:, :, block] += to_countries[..., grid.country_of] * arrival[:, :, None]
    rates = StepRates(
        death=3 * size * sparse(*shape),
        fertility=sparse(*shape[1:]),
        male_share=rng.uniform(0.4, 0.6, len(sizes))[grid.country_of],
        internal=internal,
        system=system,
        system_arrival=arrival,
        external_out=size * sparse(*shape),
        immigrants=50 * sparse(*shape),
        net_migrants=np.zeros(shape),
    )
    return grid, 1000 * sparse(*grid.shape), rates, moves


def assert_closed(grid, accounts):
    a = accounts
    entries = a.start + a.births + a.internal_in + a.system_in + a.external_in
    exits = a.end + a.deaths + a.internal_out + a.system_out + a.external_out
    close = {"rtol": 1e-9, "atol": 1e-9}
    np.testing.assert_allclose(entries, exits, **close)
    arrived, left = grid.by_country(a.internal_in), grid.by_country(a.internal_out)
    np.testing.assert_allclose(arrived, left, **close)
    np.testing.assert_allclose(a.system_in.sum(axis=-1), a.system_out.sum(axis=-1), **close)


@pytest.mark.parametrize("step", [1, 5])
@pytest.mark.parametrize("seed", range(25))
def test_a_step_equals_the_dense_solve(seed, step):
    grid, people, rates, moves = random_system(seed, step)
    accounts = project_step(grid, people, rates)
    expected = dense_step(
        people,
        rates.death,
        moves,
        rates.external_out,
        rates.immigrants,
        rates.fertility,
        rates.male_share,
    )
    assert (accounts.exit_scale == 1).all()
    np.testing.assert_allclose(accounts.end, expected, rtol=1e-10, atol=1e-10)
    assert_closed(grid, accounts)


@given(
    seed=st.integers(0, 10**6),
    size=st.sampled_from([0, 1e-9, 0.5, 2, 30, 1e6]),
    net=st.sampled_from([0, 10, 1e7]),
)
def test_nobody_is_negative_and_the_accounts_close_at_any_rates(seed, size, net):
    grid, people, rates, _ = random_system(seed, 5, size)
    signed = np.random.default_rng(seed).normal(size=rates.death.shape)
    accounts = project_step(grid, people, replace(rates, net_migrants=net * signed))
    for name, values in accounts.columns.items():
        assert np.isfinite(values).all() and (values >= 0).all(), name
    if net < 1e7:
        assert_closed(grid, accounts)


def test_a_net_loss_takes_no_more_people_than_there_are():
    grid, people, rates, _ = random_system(1, 5, size=0)
    nothing = np.zeros_like(rates.death)
    rates = replace(rates, immigrants=nothing, net_migrants=nothing - 600, fertility=nothing[0])
    accounts = project_step(grid, people, rates)
    np.testing.assert_allclose(accounts.external_out[:, 1:], np.minimum(people, 600))
    np.testing.assert_allclose(accounts.unmet_loss[:, 1:], np.maximum(600 - people, 0))
