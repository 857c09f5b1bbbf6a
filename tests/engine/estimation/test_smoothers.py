import numpy as np
import polars as pl
import pytest

from benchmarks.small_regions import belgium, errors, thinned
from regiopop_engine.core.grid import Grid
from regiopop_engine.estimation.smoothing.heligman_pollard import heligman_pollard
from regiopop_engine.estimation.smoothing.hierarchy import Hierarchy
from regiopop_engine.estimation.smoothing.smoothers import Counts, smoothed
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


@pytest.mark.parametrize("people", [5_000, 20_000])
def test_on_thinned_belgium_the_default_is_nearest_and_raw_rates_farthest(shared, people):
    truth = belgium(shared)
    found = errors("mortality", thinned(truth, people, np.random.default_rng(7)), truth)
    print(found)
    assert found["topals"] < found["heligman_pollard"] < 0.6 * found["none"]
