import numpy as np
import polars as pl
from hypothesis import given
from hypothesis import strategies as st

from regiopop_engine.cohort_component.top_down.rounding import Groups, Rounding
from regiopop_engine.cohort_component.top_down.whole_base import whole_persons
from regiopop_engine.core.grid import Grid

PLACES = np.array([0, 0, 0, 0, 1, 1, 2])
GROUPS = Groups.along((3, len(PLACES)), PLACES)


@given(st.integers(0, 10_000))
def test_shares_are_whole_within_their_caps_and_sum_to_their_totals(seed):
    random = np.random.default_rng(seed)
    caps = random.integers(0, 6, GROUPS.labels.shape).astype(float)
    weights = random.random(caps.shape) * (random.random(caps.shape) < 0.6)
    totals = np.floor(GROUPS.total(caps) * random.random(GROUPS.count) + 0.5)
    result = Rounding(True).share("deaths", GROUPS, totals, [weights], caps)
    assert (result == result.round()).all() and (result >= 0).all() and (result <= caps).all()
    assert (GROUPS.total(result) == totals).all()


def test_a_small_region_gets_its_due_over_the_years():
    """Rounding to the nearest would give the last region nobody, ever."""
    groups, rounding = Groups.along((50, 3), np.zeros(3, int)), Rounding(True)
    weights = np.tile([0.7, 0.29, 0.01], (50, 1))
    years = [rounding.share("births", groups, np.full(50, 7.0), [weights]) for _ in range(100)]
    assert np.abs(np.sum(years, axis=0) - 700 * weights).max() < 1.5
    assert 0 < np.sum(years[:5], axis=(0, 1))[2] < 35


def test_the_last_digits_of_a_sum_decide_nothing():
    """Equal regions tie, and exact shares lie on the edge between two whole numbers."""
    groups, random = Groups.along((40, 4), np.zeros(4, int)), np.random.default_rng(0)

    def run():
        rounding, noise = Rounding(True), lambda: 1 + 1e-15 * random.normal(size=(40, 4))
        return [rounding.share("x", groups, np.arange(40.0), [noise()]) for _ in range(30)]

    assert np.array_equal(run(), run())


def test_a_split_base_keeps_its_published_groups_and_national_ages():
    regions = pl.DataFrame({"region": list("abcdefgh"), "country": list("XXXXXYYY")})
    grid, random = Grid.of(regions, 1, 19), np.random.default_rng(1)
    # The mean of whole tables with the same margins has those margins too.
    tables = np.tile(random.integers(8, 40, grid.shape), (7, 1, 1, 1))
    for table in tables:
        for _ in range(30):
            sex, band = random.integers(2), 5 * random.integers(4)
            ages, places = band + random.choice(5, 2, False), random.choice(5, 2, False)
            table[sex, ages[:, None], places] += np.array([[1, -1], [-1, 1]])
    people = tables.mean(axis=0)
    whole = whole_persons(grid, people)
    assert (whole == whole.round()).all() and np.abs(whole - people).max() < 1
    np.testing.assert_allclose(grid.by_country(whole), grid.by_country(people))
    np.testing.assert_allclose(*(each.reshape(2, 4, 5, 8).sum(axis=2) for each in (whole, people)))
