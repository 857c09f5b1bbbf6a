"""MIMOSA's equations, each on numbers worked by hand. 7 to 9 are in core/test_ipf.py."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from regiopop_engine.demography.interpolation import blend, interpolated
from regiopop_engine.estimation.birthplace.components import a_year_on
from regiopop_engine.estimation.birthplace.shares import by_cohort, by_period, propagated
from regiopop_engine.estimation.birthplace.tails import tail


def ages(*groups):
    """[group, one sex, age, one region]."""
    return np.array(groups, float)[:, None, :, None]


def foreign(array):
    return array[1, 0, :, 0]


# Ages 0 to 4 and 5+. The census has a quarter of year t still to come; the stock is of t + 3.
CENSUS = ages([90, 80, 70, 60, 50, 100], [10, 20, 30, 40, 50, 300])
LATER = ages([95, 85, 75, 65, 55, 150], [5, 15, 25, 35, 45, 50])


def test_1a_and_1b():
    # x = 0, i = 1, k = 3: the cohort is .25 × 10 + .75 × 20 = 17.5 at the census, and 35 later.
    linear = foreign(interpolated(CENSUS, LATER, 0.25, 2))
    assert linear[1] == approx(2 / 2.25 * 17.5 + 0.25 / 2.25 * 35)
    geometric = foreign(interpolated(CENSUS, LATER, 0.25, 2, "geometric"))
    assert geometric[1] == approx((17.5**2 * 35**0.25) ** (1 / 2.25))


def test_1a_as_shares_with_the_youngest_and_oldest_cohorts():
    shares = foreign(by_cohort(CENSUS, LATER, 0.25, 2, "linear"))
    assert shares[1] == approx((8 * 17.5 + 35) / 900)
    # Age 0 is 2 at the later date; age 3 is then in the open group, and is mostly 3 at the census.
    assert (shares[0], shares[3]) == approx((0.25, 0.25 * 0.3 + 0.75 * 0.4))
    assert shares[5] == approx((0.25 * 50 + 300) / (0.25 * 100 + 400))


def test_1a_extrapolates_both_ways():
    # i = 0 and i = 4, for the same cohort.
    assert foreign(interpolated(CENSUS, LATER, -0.75, 3))[0] == approx(17.5 - 17.5 / 3)
    assert foreign(interpolated(CENSUS, LATER, 3.25, -1))[4] == approx(35 + 17.5 / 2.25)
    assert foreign(by_cohort(CENSUS, LATER, 3.25, -1, "linear"))[[0, 1, 4]] == approx(
        [0.05, 0.05, 0.35 + 0.175 / 2.25]
    )


def test_2a_and_2b():
    assert foreign(by_period(CENSUS, LATER, 0.25, 2, "linear"))[1] == approx((8 * 20 + 15) / 900)
    assert foreign(blend(CENSUS, LATER, 1 / 9, "geometric"))[1] == approx((20**8 * 15) ** (1 / 9))


def test_no_extrapolation_is_negative_and_no_ratio_leads_from_zero():
    assert_allclose(blend(np.array([10.0, 0]), np.array([0.0, 4]), 1.5, "geometric"), [0, 6])


def test_3_and_4():
    people = ages([100, 200, 300], [10, 20, 30])
    changes = {
        "deaths": ages([2, 1, 40], [1, 0, 4]),
        "immigration": ages([0, 3, 0], [6, 9, 2]),
        "emigration": ages([1, 5, 0], [2, 3, 1]),
        "regularisations": ages([0, 0, 0], [0, 7, 0]),
        "adjustments": ages([0, 0, -10], [0, -1, 0]),
    }
    births = np.array([110.0, 0])[:, None, None]
    assert_allclose(a_year_on(people, births, changes), ages([107, 97, 450], [3, 22, 47]))


def carried(year, weights, date=2001.25):
    population = np.array([100.0, 100, 100, 100, 300, 100])[None, :, None]
    weights = np.broadcast_to(np.array(weights, float), 6)
    return foreign(propagated(CENSUS, date, year, weights, lambda _: population))


def test_5_and_6a():
    assert carried(2002, 1, date=2001)[:5] == approx([0.1, 0.1, 0.2, 0.3, 0.4])


@pytest.mark.parametrize("year", [1999, 2001, 2005])
def test_6b_and_10(year):
    assert carried(year, 0) == approx([0.1, 0.2, 0.3, 0.4, 0.5, 0.75])


def test_11_and_12():
    assert carried(2001, 1) == approx([0.125, 0.225, 0.325, 0.425, 112.5 / 175, 0.75])


def test_13():
    assert carried(2002, 1) == approx([0.1, 0.125, 0.225, 0.325, 0.425, 337.5 / 475])


def test_14():
    oldest = (0.425 * 300 + 337.5 / 475 * 100) / 400
    assert carried(2003, 1) == approx([0.1, 0.1, 0.125, 0.225, 0.325, oldest])


def test_shares_go_back_along_the_cohort():
    assert carried(2000, 1, date=2001) == approx([0.2, 0.3, 0.4, 0.5, 0.75, 0.75])


def test_16():
    # 2002 has .1, .18, .28 at ages 0 to 2.
    assert carried(2003, 0.2, date=2001)[:3] == approx([0.1, 0.164, 0.26])
    assert carried(2002, [0, 0, 0, 1, 1, 1], date=2001)[:5] == approx([0.1, 0.2, 0.3, 0.3, 0.4])


def test_18():
    x = np.arange(90) + 0.5
    curve = 30 + 150 * np.exp(-0.08 * x) + 900 * np.exp(-0.06 * (x - 24) - np.exp(-0.25 * (x - 24)))
    assert curve[80] == approx(30 + 0.24 + 30.34, abs=0.01)
    assert_allclose(tail(curve[None], (x < 65)[None])[0], curve, rtol=1e-3)
