import numpy as np
import pytest
from numpy.testing import assert_allclose

from regiopop_engine.core.errors import ImpossibleError
from regiopop_engine.core.ipf import Margin, iterative_fit, proportional_adjustment
from regiopop_engine.demography.graduation import graduate, multipliers


def margin(name, axes, totals, **more):
    return Margin(name, axes, np.array(totals, float), **more)


def test_proportional_adjustment_keeps_the_pattern():
    got = proportional_adjustment(np.array([[1.0, 3], [2, 2]]), margin("rows", (0,), [8, 2]))
    assert_allclose(got, [[2, 6], [1, 1]])


def test_an_even_seed_gives_the_product_of_the_margins():
    """Equation 8."""
    got = iterative_fit(
        np.ones((2, 2)), [margin("rows", (0,), [30, 70]), margin("columns", (1,), [40, 60])]
    )
    assert_allclose(got, [[12, 18], [28, 42]])


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_margins_recover_a_table_with_no_other_interaction(seed):
    random = np.random.default_rng(seed).uniform
    start = random(0.5, 2, (4, 5, 6)) * ~np.eye(4, 5, dtype=bool)[..., None]
    truth = start * random(1, 9, (4, 5, 1)) * random(1, 9, (4, 1, 6)) * random(1, 9, (1, 5, 6))
    margins = [
        margin(f"without {axis}", tuple(each for each in range(3) if each != axis), truth.sum(axis))
        for axis in range(3)
    ]
    assert_allclose(iterative_fit(start, margins), truth, rtol=1e-6)


def test_a_margin_may_be_by_group_and_lack_totals():
    by_group = margin("groups", (1,), [30, np.nan], groups={1: np.array([0, 0, 1])})
    got = iterative_fit(np.array([[1.0, 2, 3]]), [margin("all", (0,), [100]), by_group])
    assert_allclose(got, [[10, 20, 70]], rtol=1e-6)


def test_margins_that_differ_by_rounding_yield_to_the_first():
    margins = [margin("rows", (0,), [3000, 7000]), margin("columns", (1,), [4001, 6001])]
    got = iterative_fit(np.ones((2, 2)), margins)
    assert_allclose(got.sum(axis=1), [3000, 7000])
    assert_allclose(got.sum(axis=0), [4001, 6001], atol=2)


def test_margins_that_disagree_are_refused_by_name():
    margins = [margin("births", (0,), [300, 700]), margin("mothers", (1,), [400, 900])]
    with pytest.raises(ImpossibleError, match="births and mothers disagree"):
        iterative_fit(np.ones((2, 2)), margins)


def test_margins_that_the_zeros_forbid_are_refused_by_name():
    margins = [margin("leavers", (0,), [900, 100]), margin("arrivals", (1,), [900, 100])]
    with pytest.raises(ImpossibleError, match="arrivals"):
        iterative_fit(1 - np.eye(2), margins)


def test_karup_kings_multipliers_are_mimosas_table_4():
    first = [[344, -208, 64], [248, -56, 8], [176, 48, -24], [128, 104, -32], [104, 112, -16]]
    middle = [[64, 152, -16], [8, 224, -32], [-24, 248, -24], [-32, 224, 8], [-16, 152, 64]]
    last = [[-16, 112, 104], [-32, 104, 128], [-24, 48, 176], [8, -56, 248], [64, -208, 344]]
    assert_allclose(multipliers("karup_king", 3) * 1000, first + middle + last, atol=1e-9)


@pytest.mark.parametrize("formula", ["karup_king", "sprague", "beers"])
def test_a_steep_fall_is_split_with_its_totals_and_nothing_negative(formula):
    groups = np.array([[900.0, 1000, 5, 0, 800, 3, 1]])
    assert (multipliers(formula, 7) @ groups[0]).min() < 0
    singles = graduate(groups, formula)
    assert singles.min() >= 0
    assert_allclose(singles.reshape(1, 7, 5).sum(axis=2), groups)
