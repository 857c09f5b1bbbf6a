import numpy as np
import polars as pl
import pytest

from benchmarks.small_regions import belgium, errors, thinned
from regiopop_engine.core.grid import Grid
from regiopop_engine.estimation.smoothing.heligman_pollard import heligman_pollard
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.smoothing.levels import drawn_events
from regiopop_engine.estimation.smoothing.smoothers import Counts, at_level, smoothed
from regiopop_engine.estimation.smoothing.splines import concave_spline, rising_spline

AGES = np.arange(100.0)
# Heligman & Pollard's own parameters for Australian men, 1970-72.
ODDS = (
    0.00160 ** ((AGES + 0.00112) ** 0.1112)
    + 0.00163 * np.exp(-16.71 * np.log(np.maximum(AGES, 1e-9) / 20.03) ** 2)
    + 0.0000502 * 1.1074**AGES
)
DYING = ODDS / (1 + ODDS)


def test_the_law_is_found_again():
    fitted = heligman_pollard(AGES, DYING[None], np.full((1, 100), 1e6))
    np.testing.assert_allclose(fitted[0], DYING, rtol=2e-3)


def test_the_monotone_spline_fills_the_dip_after_the_accident_hump():
    assert (np.diff(DYING[10:]) < 0).any()
    curve = rising_spline(AGES[10:], DYING[None, 10:])[0]
    assert (np.diff(curve) >= -1e-15).all()
    np.testing.assert_allclose(curve[35:], DYING[45:], rtol=0.02)


def test_the_fertility_spline_is_concave_and_nearer_the_truth_than_the_counts():
    ages, random = np.arange(14.0, 51), np.random.default_rng(0)
    truth = 0.12 * np.exp(-0.5 * ((ages - 30) / np.where(ages < 30, 6, 4.5)) ** 2)
    raw = random.poisson(truth * 400, (20, len(ages))) / 400
    curves = concave_spline(ages, raw, np.full(raw.shape, 400.0))
    assert (np.diff(np.log(curves), 2) < 1e-9).all()
    assert np.abs(curves - truth).sum() < 0.5 * np.abs(raw - truth).sum()


def test_a_region_with_too_few_deaths_takes_its_parents_curve():
    chains = {"a": ["X", "P", "a"], "b": ["X", "P", "b"], "c": ["X", "c"]}
    rows = [(r, area, depth) for r, chain in chains.items() for depth, area in enumerate(chain)]
    area_hierarchy = pl.DataFrame(rows, ["region", "area", "depth"], orient="row")
    grid = Grid.of(area_hierarchy.select("region", country=pl.lit("X")).unique(), 1, 99)
    people = np.ones((2, 100, 1)) * [1e5, 0.1, 1e5]
    counts = Counts(AGES, (people * DYING[:, None] * [1, 1, 0.5]).round(), people)
    curves, failed = smoothed(
        "heligman_pollard", "mortality", counts, Hierarchy.of(grid, area_hierarchy), DYING
    )
    assert failed.tolist() == [[False, True, False]] * 2
    np.testing.assert_allclose(curves[..., 1], curves[..., 0], rtol=1e-3)


def hierarchy_of(*chains):
    """Each chain names a region's areas, from its country down to itself."""
    rows = [(chain[-1], area, depth) for chain in chains for depth, area in enumerate(chain)]
    areas = pl.DataFrame(rows, ["region", "area", "depth"], orient="row")
    grid = Grid.of(areas.filter(depth=0).select("region", country="area"), 1, 99)
    return Hierarchy.of(grid, areas)


def levels(events, exposure, *chains):
    counts = Counts(AGES[:1], *(np.ones((2, 1, 1)) * each for each in (events, exposure)))
    return drawn_events(counts, hierarchy_of(*chains))[0, 0]


def test_a_small_region_is_drawn_to_its_parent_and_large_ones_keep_their_level():
    got = levels([0, 8000, 4000, 3000], [40, 1e5, 1e5, 1e5], "XPa", "XPb", "XQc", "XQd")
    # At its parent's rate of 0.08 it would have 3.2 events, and at the country's only 2.
    assert 2.4 < got[0] < 3.2
    np.testing.assert_allclose(got[1:], [8000, 4000, 3000], rtol=5e-4)
    assert got.sum() == pytest.approx(15_000)


@pytest.mark.parametrize("spread", [0.05, 0.4])
def test_levels_are_nearly_as_good_as_those_from_the_true_spread(spread):
    random, shape = np.random.default_rng(2), spread**-2
    truth = 20 * random.gamma(shape, 1 / shape, 300)
    events = random.poisson(truth)
    got = levels(events, np.full(300, 1000), *(["X", f"{n:03}"] for n in range(300)))
    best = 20 * (events + shape) / (20 + shape)
    assert np.std(got - truth) < 1.3 * np.std(best - truth) < 1.3 * np.std(events - truth)


def test_a_student_towns_peak_is_kept_and_not_passed_on_to_other_regions():
    usual = 0.004 + 0.012 * np.exp(-(((AGES - 26) / 9) ** 2))
    truth = np.ones((2, 1, 5)) * usual[:, None]
    truth[:, 18:20, 1:], truth[:, 22:24, 0] = 0.08, 0.4
    people = np.full(truth.shape, 1000.0)
    counts = Counts(AGES + 0.5, np.random.default_rng(4).poisson(truth * people) * 1.0, people)
    hierarchy = hierarchy_of(*("X" + region for region in "abcde"))
    model = np.ones((2, 1, 1)) * usual[:, None]
    got = at_level(smoothed("topals", "migration", counts, hierarchy, model)[0], counts)
    assert got[:, 22:24, 0].mean() == pytest.approx(0.4, rel=0.05)
    assert got[:, 18:20, 1:].mean() == pytest.approx(0.08, rel=0.06)
    assert got[:, 22:24, 1:].mean() == pytest.approx(usual[22:24].mean(), rel=0.25)
    noise = np.abs(counts.events / people - truth)[:, 30:].sum()
    assert np.abs(got - truth)[:, 30:].sum() < noise / 2


@pytest.mark.parametrize("people", [5_000, 20_000])
def test_on_thinned_belgium_the_default_is_nearest_and_raw_rates_farthest(shared, people):
    truth = belgium(shared)
    found = errors("mortality", thinned(truth, people, np.random.default_rng(7)), truth)
    print(found)
    assert found["topals"] < found["heligman_pollard"] < 0.6 * found["none"]
