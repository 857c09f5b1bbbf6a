"""Paths against the formulas and figures of ARGO 2005 and of the UN's manual."""

import numpy as np
import pytest

from regiopop_engine.core.runs import Calendar
from regiopop_engine.scenarios.paths import (
    chained,
    converging,
    declining,
    path,
    record_trend,
)

ARGO = Calendar(2005, 2055, 5)
HERMITE = np.array([[2, -2, 1, 1], [-3, 3, -2, -1], [0, 0, 1, 0], [1, 0, 0, 0]])


@pytest.mark.parametrize(("kind", "tangent"), [("hermite_printed", 0.04), ("hermite", 0.8)])
def test_a_hermite_piece_and_then_a_straight_one(kind, tangent):
    how = {"interpolation": {"2024": kind}, "initial_slope": 0.04}
    values = path({"2024": 1.45, "2054": 1.5}, 1.23, ARGO, how)
    curve = np.vander(np.arange(21) / 20, 4) @ HERMITE @ [1.23, 1.45, tangent, 0]
    np.testing.assert_allclose(values, [*curve, *np.linspace(1.45, 1.5, 31)[1:], 1.5])


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("linear", [1, 2.5, 4, 4]), ("step", [1, 1, 4, 4]), ("exponential", [1, 2, 4, 4])],
)
def test_the_kinds_of_piece(kind, expected):
    values = path({"2014": 4}, 1.0, ARGO, {"interpolation": kind})
    assert [ARGO.at(values, year) for year in (2004, 2009, 2014, 2050)] == pytest.approx(expected)


def test_a_step_takes_the_mean_of_its_years():
    assert ARGO.mean(path({"2014": 10}, 0.0, ARGO, {}), 2005) == pytest.approx(3)


def test_the_record_life_expectancy_of_2050():
    """84.5 and 90.0 are what the paper's rounded coefficients give; its Table 2.1 has 84.8 and 90.1."""
    men = record_trend(0.170 * 2004 - 262.88, {"2005": 0.170, "2018": 0.8 * 0.170}, ARGO)
    slopes = {"2005": 0.216, "2006": 0.8 * 0.216, "2013": 0.6 * 0.216, "2023": 0.4 * 0.216}
    women = record_trend(0.216 * 2004 - 347.97, slopes, ARGO)
    assert (ARGO.at(men, 2050), ARGO.at(women, 2050)) == pytest.approx((84.5, 90.0), abs=0.05)
    gaps = converging(np.array([62.0, 77.8]), men, 0.1)[46] - men[46]
    assert gaps == pytest.approx([-15.8 * np.exp(0.1 * 46 / -15.8), 0], abs=1e-9)


def test_equilibrium_within_25_years():
    means = [ARGO.mean(declining(2030, ARGO), year) for year in ARGO.steps]
    assert means == pytest.approx([0.8, 0.6, 0.4, 0.2, 0, 0, 0, 0, 0, 0])


def test_chained_multipliers_apply_to_the_step_before():
    values = chained({"2005": 2, "2015": 1.5}, ARGO)
    assert [ARGO.mean(values, year) for year in ARGO.steps][:4] == [2, 2, 3, 3]
    assert ARGO.mean(chained(1.1, ARGO), 2015) == pytest.approx(1.1**3)
