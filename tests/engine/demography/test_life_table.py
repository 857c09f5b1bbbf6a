import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regiopop_engine.demography.life_table import (
    cohort_death_rates,
    cohort_life_expectancy,
    lower_shares,
    survivorship,
)


def gompertz_table(step):
    """Death rates, years lived and life expectancy, by integrating the hazard on a fine grid."""
    ages = (np.arange(13000) + 0.5) / 100
    hazard = 0.024 * np.exp(-8 * ages) + 3e-4 + 2e-5 * np.exp(0.1 * ages)
    alive = np.exp(-(np.cumsum(hazard) - hazard / 2) / 100)
    starts = np.arange(0, 101, step) * 100
    lived = np.add.reduceat(alive, starts) / 100
    return (np.add.reduceat(alive * hazard, starts) / 100 / lived)[None], lived


@pytest.mark.parametrize("step", [1, 5])
def test_the_life_table_matches_an_integrated_hazard(step):
    rates, lived = gompertz_table(step)
    cohorts = cohort_death_rates(survivorship(rates, step))
    years = cohort_life_expectancy(cohorts[:, :-2], cohorts[:, -1], step)
    assert years[0] == pytest.approx(lived.sum(), abs=0.02)
    last = lived[-1] / lived[-2:].sum()
    expected = [lived[0] / step, *(lived[1:-1] / lived[:-2]), last, last]
    np.testing.assert_allclose(survivorship(rates, step)[0], expected, atol=2e-3)


@given(st.lists(st.floats(0, 1e6), min_size=2, max_size=22), st.sampled_from([1, 5]))
def test_any_death_rates_give_a_survivorship_that_the_accounts_reproduce(rates, step):
    surviving = survivorship(np.array([rates]), step)
    assert ((surviving >= 0) & (surviving <= 1)).all()
    half = cohort_death_rates(surviving)[0] / 2
    np.testing.assert_allclose(1 / (1 + half[0]), surviving[0, 0], atol=1e-9)
    np.testing.assert_allclose((1 - half[1:]) / (1 + half[1:]), surviving[0, 1:], atol=1e-9)


@given(st.lists(st.floats(0, 1e6), min_size=2, max_size=22), st.sampled_from([1, 5]))
def test_any_deaths_are_divided_between_the_two_triangles(rates, step):
    surviving = survivorship(np.array([rates]), step)
    for known in (np.array([rates]), None):
        shares = lower_shares(surviving, step, known)[0]
        assert ((shares >= 0) & (shares <= 1)).all() and shares[0] == shares[-1] == 1
