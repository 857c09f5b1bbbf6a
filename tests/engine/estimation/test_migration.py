import numpy as np
import pytest
from numpy.testing import assert_allclose

from regiopop_engine.core.ipf import plus_minus
from regiopop_engine.demography import rogers_castro
from regiopop_engine.estimation.migration.calibration import balanced
from regiopop_engine.estimation.migration.transitions import movement_rates

AGES = np.arange(90) + 0.5


def peak(height, descent, age, ascent):
    return height * np.exp(-descent * (AGES - age) - np.exp(-ascent * (AGES - age)))


BASIC = 0.03 * np.exp(-0.12 * AGES) + peak(0.09, 0.1, 23, 0.3) + 0.004
OLD_AGE = 0.00005 * np.exp(0.06 * AGES)
CURVES = {
    7: BASIC,
    9: BASIC + OLD_AGE,
    11: BASIC + peak(0.02, 0.25, 64, 0.35),
    13: BASIC + OLD_AGE + peak(0.15, 0.9, 18.5, 1.5),
}


@pytest.mark.parametrize("count", CURVES)
def test_a_fit_finds_the_curve_of_its_family(count):
    def fitted(parameters):
        found = rogers_castro.fit(AGES, CURVES[count][None], np.ones((1, 90)), parameters)
        return rogers_castro.schedule(AGES, found)[0]

    assert_allclose(fitted(count), CURVES[count], rtol=0.02)
    assert count == 7 or np.abs(fitted(7) / CURVES[count] - 1).max() > 0.1


def test_movement_rates_give_the_transitions_back():
    moving = np.array([[0, 0.1, 0.05], [0.2, 0, 0.1], [0.04, 0.08, 0]])
    rates = movement_rates(moving)
    generator, identity = rates - np.diag(rates.sum(axis=1)), np.eye(3)
    step = np.linalg.inv(identity - generator / 2) @ (identity + generator / 2)
    assert_allclose(step * (1 - identity), moving)
    assert rates.sum() > moving.sum()


def test_gross_flows_are_scaled_in_opposite_ways_to_their_net():
    inflow, outflow = plus_minus(
        np.array([100.0, 100]), np.array([100.0, 100]), np.array([150, -150])
    )
    assert_allclose([inflow, outflow], [[200, 50], [50, 200]])


def test_a_matrix_is_balanced_to_each_regions_net():
    flows = np.random.default_rng(1).uniform(10, 100, (5, 5)) * (1 - np.eye(5))
    net = np.array([300.0, -20, 0, -400, 120])
    got = balanced(flows, net)
    assert_allclose(got.sum(axis=0) - got.sum(axis=1), net, atol=1e-5)
    assert_allclose(got * got.T, flows * flows.T)
